package sonde.inference.sampling;

import sonde.api.ForwardModel;
import sonde.api.ModelOutage;

/** What a sampler has the likelihood stage do with the model in place of weighing the data, such as a whole optimisation. */
@FunctionalInterface
public interface Errand {
    /** Fills the rest of the trial that carries it, and returns how many evaluations of the model that took. */
    int run(ForwardModel model) throws ModelOutage;
}
