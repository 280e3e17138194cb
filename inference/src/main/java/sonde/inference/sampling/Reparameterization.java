package sonde.inference.sampling;

/** An invertible map from the positions that a kernel moves to draws. It is immutable, and may wrap another. */
public interface Reparameterization {
    Worker worker(int lanes);

    /** Maps blocks, for one thread at a time. */
    interface Worker {
        /** For a round whose kernel has filled the draw itself. */
        Worker NONE = new Worker() {
            @Override
            public void forward(double[] positions, double[] draws, double[] logPrior) {}

            @Override
            public double[] inverse(double[] draws) {
                throw new UnsupportedOperationException("there is no position");
            }
        };

        /** Fills the draws, with their own log priors last, and the positions' log priors, which include the Jacobian. */
        void forward(double[] positions, double[] draws, double[] logPrior);

        double[] inverse(double[] draws);

        /**
         * Turns the likelihood's gradient by the draws last made into the whole log density's by their positions.
         *
         * @param hyperparametersToo if false, the rows of the hyperparameters may be left with any values
         */
        default void pullBack(double[] byDraw, double[] byPosition, boolean hyperparametersToo) {
            throw new UnsupportedOperationException("this reparameterization has no gradient");
        }
    }
}
