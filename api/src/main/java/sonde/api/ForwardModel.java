package sonde.api;

/**
 * Predicts data from a field.
 *
 * <p>Sonde makes one instance for each worker and calls it from one thread at a time, so an instance may keep scratch
 * arrays. Runs are reproducible only if a lane's predictions depend on nothing but that lane's inputs: not on the other
 * lanes, the width of the block or earlier calls.
 */
public interface ForwardModel {
    /** The number of predictions for one field. */
    int outputs();

    /**
     * Solves every field of a block.
     *
     * <p>A field that has no solution gets a prediction that is not finite, and the sampler rejects it. Throw instead
     * when the fault is not the field's: rejecting during an outage would bias the posterior.
     *
     * @param predictions receives output {@code i} of lane {@code c} at {@code i * fields.lanes() + c}
     * @throws ModelOutage if the model cannot answer at present; the call is tried again on a new instance
     */
    void solve(FieldBlock fields, double[] predictions) throws ModelOutage;
}
