package sonde.inference.posterior;

import sonde.api.FieldBlock;
import sonde.api.GradientBlock;

/** A model that can give its whole Jacobian for much less than an adjoint solve for each prediction. */
public interface Sensitivities {
    /** The number of rows of the Jacobian in one batch. */
    int LANES = 16;

    /** Takes some rows of the Jacobian. */
    @FunctionalInterface
    interface Rows {
        /**
         * Takes one batch, and may overwrite its values.
         *
         * @param outputs for each of the {@link #LANES} lanes, the prediction whose gradient it holds, or -1 if it holds none
         */
        void accept(int[] outputs, GradientBlock gradients);
    }

    /**
     * Gives the gradient of every prediction of the one field that this instance has just solved. A prediction that is in
     * several batches has the sum of their gradients, and one that is in none has no gradient.
     *
     * @param gradients a block of {@link #LANES} lanes for the model to fill and hand on. The model clears the values before
     *     each batch; the scalars are cleared for it.
     */
    void jacobian(FieldBlock field, GradientBlock gradients, Rows rows);
}
