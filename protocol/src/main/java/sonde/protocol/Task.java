package sonde.protocol;

import sonde.inference.NamedArrays;

/** A piece of work that any worker can do. It is a pure function of its run's inputs, so it may be done twice. */
public sealed interface Task {
    /**
     * One call of an outside model.
     *
     * @param input the cells, and then the scalars
     * @param weights none to ask for the predictions; otherwise it asks for the gradient of their weighted sum
     */
    record Field(double[] input, double[] weights) implements Task {
        public static Field solve(double[] input) {
            return new Field(input, new double[0]);
        }

        public boolean isGradient() {
            return weights.length > 0;
        }
    }

    /** The predictions at some draws' inputs, each followed by its Jacobian if that is asked for. */
    record Solves(double[][] inputs, boolean withJacobians) implements Task {}

    /**
     * Runs a block of chains from one step to another.
     *
     * @param method the state from which the method gives the sampler
     * @param first the number of the block's first chain
     * @param stride the draws at its multiples are kept
     */
    record Walk(NamedArrays method, int first, double[][] states, long step, long target, long stride)
            implements Task {}
}
