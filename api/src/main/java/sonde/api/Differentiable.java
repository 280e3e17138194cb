package sonde.api;

/** A {@link ForwardModel} that can also give gradients, as an adjoint solve does. The samplers hmc and mala need them. */
public interface Differentiable {
    /**
     * Gives each lane's gradient of the sum of its predictions, each times a weight.
     *
     * <p>Sonde calls this after {@link ForwardModel#solve} on the same instance and the same fields, perhaps several
     * times, so a model may keep what that solve found. A lane that had no solution may get any values.
     *
     * @param weights laid out as the predictions are
     * @param gradient all zero on entry
     * @throws ModelOutage as {@link ForwardModel#solve} does
     */
    void gradient(FieldBlock fields, double[] weights, GradientBlock gradient) throws ModelOutage;
}
