package sonde.api;

/**
 * A {@link ForwardModel} that can also say how far a state, such as the head in each cell, is from solving its equations.
 * The methods pickle, rpickle and pickle-hmc need this.
 *
 * <p>There is one value of the state and one equation for each cell. Sonde divides the residuals by a typical value of the
 * property, which should leave them in the state's units. No call may depend on an earlier one.
 */
public interface Residuals {
    /** The cell whose state a prediction is. */
    int cellOf(int output);

    /** For each equation, the cells whose property or state it depends on, each once. */
    int[][] stencils();

    /**
     * Solves the equations for the state in every cell. A field that has no solution gets values that are not finite.
     *
     * @param states laid out as {@link FieldBlock#values}
     * @throws ModelOutage as {@link ForwardModel#solve} does
     */
    void states(FieldBlock fields, double[] states) throws ModelOutage;

    /** Sets the residuals for a block of one field. They are zero at the state that {@link #states} gives. */
    void residuals(FieldBlock field, double[] state, double[] residuals);

    /** Sets their derivatives by the property and by the state, each in the order of the {@link #stencils} end to end. */
    void jacobians(FieldBlock field, double[] state, double[] byField, double[] byState);
}
