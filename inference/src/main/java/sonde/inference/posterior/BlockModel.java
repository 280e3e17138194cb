package sonde.inference.posterior;

import java.util.function.ObjIntConsumer;
import sonde.api.FieldBlock;
import sonde.api.ForwardModel;

/** A model that can solve each block of its {@link LocalParameters} alone. */
public interface BlockModel {
    /** Takes all inputs but the blocks' coordinates from one lane. */
    void condition(FieldBlock fields, int lane);

    /**
     * Sets one block's rows of two arrays over all the rows.
     *
     * @param slopes receives the derivative of row i by coordinate k at {@code i * coordinates.length + k}
     */
    void predict(int block, double[] coordinates, double[] predictions, double[] slopes);

    /**
     * A differentiable model of the same inputs whose outputs are <em>features</em>: quantities, such as slownesses, in which the
     * predictions are much nearer to linear than in the inputs.
     */
    ForwardModel features();

    /** Gives each row of a block its derivatives by the features, in an array that is reused. The block must just have been predicted. */
    void differentiate(int block, double[] coordinates, ObjIntConsumer<double[]> rows);
}
