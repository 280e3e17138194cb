package sonde.inference.sampling;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import sonde.api.ModelOutage;
import sonde.inference.lanes.KernelPath;
import sonde.inference.posterior.DataDensity;
import sonde.inference.posterior.Predictor;
import sonde.inference.posterior.Surrogate;
import sonde.inference.posterior.Target;

/** The likelihood stage's models and scratch space. One thread at a time may use it. */
public final class Likelihood {
    private final Target target;
    private final Predictor predictor;
    private final DataDensity density;
    private final double[] byPrediction;
    private @Nullable Predictor approximation;

    public Likelihood(Target target, KernelPath path, int lanes) {
        this.target = target;
        this.predictor = new Predictor(target, path, lanes);
        this.density = new DataDensity(target, lanes);
        this.byPrediction = new double[target.observations().rows() * lanes];
    }

    public Predictor predictor() {
        return predictor;
    }

    Predictor approximation() {
        if (approximation == null) {
            approximation = predictor.approximation();
        }
        return approximation;
    }

    /** Fills a trial's log likelihood, and its gradient if that is wanted. Returns the solves that took; a gradient counts as one. */
    int evaluate(Trial trial, Surrogate.Evaluator model) throws ModelOutage {
        if (trial.wantsGradient) {
            Arrays.fill(trial.byDraw, 0);
        }
        if (target.priorOnly()) {
            Arrays.fill(trial.logLikelihood, 0);
            return 0;
        }
        double[] predictions = model.predict(trial.draw);
        // The model's own array goes on to the stage's next trial.
        trial.predictions = trial.wantsPredictions ? predictions.clone() : trial.predictions;
        density.evaluate(predictions, trial.draw, trial.logLikelihood);
        if (!trial.wantsGradient) {
            return trial.lanes;
        }
        density.differentiate(trial.draw, byPrediction, trial.byDraw);
        model.pullBack(byPrediction, trial.byDraw);
        return 2 * trial.lanes;
    }

    /** The answers to some of a {@link Work.Solve}'s inputs. */
    public double[][] solve(double[][] inputs, boolean withJacobians) throws ModelOutage {
        if (!withJacobians) {
            return predictor.predictEach(inputs);
        }
        double[][] answers = new double[inputs.length][];
        for (int k = 0; k < answers.length; k++) {
            answers[k] = predictor.predictWithJacobian(inputs[k]);
        }
        return answers;
    }
}
