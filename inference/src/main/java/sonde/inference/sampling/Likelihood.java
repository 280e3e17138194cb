package sonde.inference.sampling;

import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import sonde.api.ForwardModel;
import sonde.api.ModelOutage;
import sonde.inference.lanes.KernelPath;
import sonde.inference.posterior.Posterior;
import sonde.inference.posterior.Predictor;

/** The stage that every sampler shares: it solves the model and weighs the residuals. One thread at a time. */
public final class Likelihood {
    private final Posterior posterior;
    private final Predictor predictor;
    private final int[] groupSizes;
    private final double[] misfits;
    private final KernelPath path;
    private @Nullable Surrogate surrogate;
    private UnaryOperator<double[]> onSurrogate = UnaryOperator.identity();

    public Likelihood(Posterior posterior, ForwardModel model, KernelPath path, int lanes) {
        this.posterior = posterior;
        this.path = path;
        this.predictor = new Predictor(posterior, model, path, lanes);
        this.groupSizes = posterior.observations().groupSizes();
        this.misfits = new double[groupSizes.length * lanes];
    }

    /** Fills a trial's log likelihood. */
    public void evaluate(Trial trial) throws ModelOutage {
        if (posterior.priorOnly()) {
            return;
        }
        int lanes = trial.lanes;
        posterior.observations().misfits(predict(trial), misfits, lanes);
        for (int c = 0; c < lanes; c++) {
            double sum = 0;
            for (int group = 0; group < groupSizes.length; group++) {
                double level = posterior.level(group).of(trial.draw, lanes, c);
                sum += logDensity(misfits[group * lanes + c], groupSizes[group], level);
            }
            trial.logLikelihood[c] = Double.isFinite(sum) ? sum : Double.NEGATIVE_INFINITY;
        }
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

    /** The log likelihood of one group, up to a constant. */
    public static double logDensity(double misfit, int size, double level) {
        return -size * StrictMath.log(level) - 0.5 * misfit / (level * level);
    }

    /** The predictions for any number of inputs. */
    public double[][] solve(double[][] inputs) throws ModelOutage {
        return predictor.predictEach(inputs);
    }
}
