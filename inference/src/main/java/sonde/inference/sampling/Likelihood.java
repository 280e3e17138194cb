package sonde.inference.sampling;

import java.util.function.UnaryOperator;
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
    private final Predictor predictor;
    private final DataDensity density;
    private final KernelPath path;
    private @Nullable Surrogate surrogate;
    private UnaryOperator<double[]> onSurrogate = UnaryOperator.identity();

    public Likelihood(Posterior posterior, ForwardModel model, KernelPath path, int lanes) {
        this.posterior = posterior;
        this.path = path;
        this.predictor = new Predictor(posterior, model, path, lanes);
        this.density = new DataDensity(posterior, lanes);
    }

    /** Fills a trial's log likelihood. */
    public void evaluate(Trial trial) throws ModelOutage {
        if (posterior.priorOnly()) {
            return;
        }
        density.evaluate(predict(trial), trial.draw, trial.logLikelihood);
    }

    private double[] predict(Trial trial) throws ModelOutage {
        Surrogate wanted = trial.surrogate;
        if (wanted == null) {
            return predictor.predict(trial.draw);
        }
        if (!wanted.equals(surrogate)) {
            onSurrogate = wanted.evaluator(path, trial.lanes);
            surrogate = wanted;
        }
        return onSurrogate.apply(trial.draw);
    }

    /** The predictions for any number of inputs. */
    public double[][] solve(double[][] inputs) throws ModelOutage {
        return predictor.predictEach(inputs);
    }
}
