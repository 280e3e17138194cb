package sonde.inference.sampling;

/**
 * What other modules may know of a method, in place of its name.
 *
 * @param markov whether each draw depends on the last, so that the chains need diagnostics
 * @param exact whether its draws tend to the posterior itself
 * @param modeOnly whether it gives the most probable field and no uncertainty
 */
public record Traits(boolean markov, boolean exact, boolean needsGradient, boolean modeOnly) {
    public static final Traits MCMC = new Traits(true, true, false, false);
    public static final Traits GRADIENT_MCMC = new Traits(true, true, true, false);
    public static final Traits APPROXIMATE_DRAWS = new Traits(false, false, false, false);
}
