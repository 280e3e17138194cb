package sonde.inference.sampling;

import sonde.api.ModelOutage;
import sonde.inference.posterior.Surrogate;

/** The likelihood stage's job in one round: the model, a surrogate or a whole optimisation. */
@FunctionalInterface
public interface Evaluation {
    /** The likelihood of the data under the true models. */
    Evaluation LIKELIHOOD =
            (trial, likelihood) -> trial.modelEvaluations = likelihood.evaluate(trial, likelihood.predictor());

    /** The same under the faster twins of the models that have them. */
    Evaluation APPROXIMATION =
            (trial, likelihood) -> trial.modelEvaluations = likelihood.evaluate(trial, likelihood.approximation());

    /** For a round whose kernel already knows the likelihood. */
    Evaluation NONE = (trial, likelihood) -> {};

    /** Fills a trial's log likelihood, its gradient if that is wanted, and its counts. */
    void fill(Trial trial, Likelihood likelihood) throws ModelOutage;

    /** The likelihood of the data under a surrogate, for blocks of one width. */
    static Evaluation on(Surrogate.Evaluator surrogate) {
        return (trial, likelihood) -> trial.surrogateEvaluations = likelihood.evaluate(trial, surrogate);
    }
}
