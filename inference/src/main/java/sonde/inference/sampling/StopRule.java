package sonde.inference.sampling;

import sonde.inference.Parallel;
import sonde.inference.diagnostics.Convergence;
import sonde.inference.diagnostics.Draws;
import sonde.inference.posterior.Layout;

/**
 * When sampling ends.
 *
 * @param steps if positive, exactly this many steps a chain, whatever the diagnostics say
 * @param maxSteps the limit when stopping by the diagnostics
 * @param independent whether the method's draws are independent by construction, so that only their number counts
 */
public record StopRule(double ess, double rhat, long steps, long maxSteps, boolean independent) {
    /** Convergence is first checked here; shorter chains cannot show their own autocorrelation. */
    public static final long FIRST_CHECK = 100;

    /** The most independent draws that are held unthinned. */
    private static final int MAX_INDEPENDENT = 1 << 15;

    /** For Markov chains. */
    public StopRule(double ess, double rhat, long steps, long maxSteps) {
        this(ess, rhat, steps, maxSteps, false);
    }

    /** The diagnostics that this rule reads. */
    public Convergence judge(Draws draws, Layout layout, Parallel parallel) {
        int rows = layout.dimension() - layout.latentRows();
        return independent
                ? Convergence.ofIndependent(draws, rows, layout.parameterRows())
                : Convergence.of(draws, rows, parallel);
    }

    /** The effective sample that the stored draws need room for. */
    public double room(int chains) {
        return independent
                ? Math.max(ess, (double) Math.min(steps * chains, MAX_INDEPENDENT) / Draws.DRAWS_PER_ESS)
                : ess;
    }

    public boolean fixedLength() {
        return steps > 0;
    }

    /** The step that sampling cannot pass. */
    public long lastStep() {
        return fixedLength() ? steps : maxSteps;
    }

    /** False if any figure is undefined. */
    public boolean isMet(Convergence convergence) {
        return convergence.minEss() >= ess
                && (independent || convergence.maxRhat() <= rhat)
                && convergence.minTailEss() > 0;
    }

    /** How many times longer the chains must be: ESS grows with their length, and R-hat − 1 falls inversely. */
    public double shortfall(Convergence convergence) {
        return Math.max(ess / convergence.minEss(), independent ? 0 : (convergence.maxRhat() - 1) / (rhat - 1));
    }

    /** The step of the next check: near the forecast end, but far enough on that checks stay a small share of a run. */
    public long nextCheck(long step, Convergence convergence) {
        double wanted = fixedLength() ? 2.5 : 1.05 * shortfall(convergence);
        return (long) Math.ceil((double) step * (Double.isNaN(wanted) ? 2 : Math.min(Math.max(wanted, 1.2), 2.5)));
    }
}
