package sonde.inference.sampling;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import sonde.api.ForwardModel;
import sonde.api.ModelOutage;
import sonde.inference.lanes.KernelPath;
import sonde.inference.posterior.DataDensity;
import sonde.inference.posterior.Posterior;
import sonde.inference.posterior.Predictor;

/** The stage that every sampler shares: it solves the model and weighs the residuals. One thread at a time. */
public final class Likelihood {
    private final Posterior posterior;
    private final ForwardModel model;
    private final Predictor predictor;
    private final DataDensity density;
    private final KernelPath path;
    private @Nullable Surrogate surrogate;
    private Surrogate.@Nullable Evaluator onSurrogate;
    private double[] byPrediction = new double[0];

    public Likelihood(Posterior posterior, ForwardModel model, KernelPath path, int lanes) {
        this.posterior = posterior;
        this.model = model;
        this.path = path;
        this.predictor = new Predictor(posterior, model, path, lanes);
        this.density = new DataDensity(posterior, lanes);
    }

    /** Fills a trial's log likelihood, and its gradient if that is wanted. */
    public void evaluate(Trial trial) throws ModelOutage {
        if (trial.errand != null) {
            trial.errandCost = trial.errand.run(model);
            return;
        }
        if (trial.likelihoodGiven) {
            return;
        }
        if (trial.wantsGradient) {
            Arrays.fill(trial.byDraw, 0);
        }
        if (posterior.priorOnly()) {
            return;
        }
        Surrogate.Evaluator standIn = standIn(trial);
        double[] predictions = standIn == null ? predictor.predict(trial.draw) : standIn.predict(trial.draw);
        density.evaluate(predictions, trial.draw, trial.logLikelihood);
        if (!trial.wantsGradient) {
            return;
        }
        if (byPrediction.length != predictions.length) {
            byPrediction = new double[predictions.length];
        }
        density.differentiate(predictions, trial.draw, byPrediction, trial.byDraw);
        if (standIn == null) {
            predictor.pullBack(byPrediction, trial.byDraw);
        } else {
            standIn.pullBack(byPrediction, trial.byDraw);
        }
    }

    private Surrogate.@Nullable Evaluator standIn(Trial trial) {
        Surrogate wanted = trial.surrogate;
        if (wanted == null) {
            return null;
        }
        if (!wanted.equals(surrogate)) {
            onSurrogate = wanted.evaluator(path, trial.lanes);
            surrogate = wanted;
        }
        return onSurrogate;
    }

    /** The predictions for any number of inputs. */
    public double[][] solve(double[][] inputs) throws ModelOutage {
        return predictor.predictEach(inputs);
    }
}
