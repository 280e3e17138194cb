package sonde.api;

/**
 * A {@link ForwardModel} that can also say how far a state, such as the head in each cell, is from solving its equations.
 * The methods pickle, rpickle and pickle-hmc need this.
 *
 * <p>There is one value of the state and one equation for each cell, and all arrays are laid out as {@link
 * FieldBlock#values}. Sonde divides the residuals by a typical value of the property, which should leave them in the
 * state's units. No call may depend on an earlier one.
 */
public interface Residuals {
    /** The cell whose state a prediction is. */
    int cellOf(int output);

    /**
     * Solves the equations for the state in every cell. A field that has no solution gets values that are not finite.
     *
     * @throws ModelOutage as {@link ForwardModel#solve} does
     */
    void states(FieldBlock fields, double[] states) throws ModelOutage;

    /** Sets the residuals, which are zero at the states that {@link #states} gives. */
    void residuals(FieldBlock fields, double[] states, double[] residuals);

    /** Sets {@code change} to the Jacobians of the residuals times a change of the property and one of the states. */
    void tangent(FieldBlock fields, double[] states, double[] fieldChange, double[] stateChange, double[] change);

    /** Sets the gradients, by the property and by the states, of the sum of the residuals, each times a weight. */
    void adjoint(FieldBlock fields, double[] states, double[] weights, double[] byField, double[] byState);
}
