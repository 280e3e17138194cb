package sonde.inference;

import sonde.api.ModelOutage;

/** A method cannot go on. The message says why, and is shown to the user as it is. */
public final class SamplingFailure extends RuntimeException {
    public SamplingFailure(String message) {
        super(message);
    }

    public SamplingFailure(ModelOutage outage) {
        super("the model failed: " + outage.getMessage(), outage);
    }
}
