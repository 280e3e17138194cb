package sonde.inference.sampling;

/**
 * A Markov kernel with its tuning fixed, cut into the stages that a step goes through. It is immutable; the workers that
 * it makes keep scratch arrays, and each serves one thread at a time.
 */
public interface Sampler {
    /** Every chain's state before its starting point is evaluated. */
    double[][] starts();

    Proposal proposal(int lanes);

    Prior prior(int lanes);

    /** Decides each lane of an evaluated trial and updates its chain. Returns how many proposals it accepted. */
    int accept(Chains chains, Trial trial);

    /** Fills a trial's point and threshold, as a function of the chains alone. */
    @FunctionalInterface
    interface Proposal {
        void propose(Chains chains, Trial trial);
    }

    /** Fills a trial's draw and log prior from its point. */
    @FunctionalInterface
    interface Prior {
        void evaluate(Trial trial);
    }
}
