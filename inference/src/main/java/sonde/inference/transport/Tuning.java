package sonde.inference.transport;

import java.util.Arrays;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.hipparchus.util.FastMath;
import sonde.inference.NamedArrays;
import sonde.inference.lanes.LaneKernels;
import sonde.inference.posterior.Posterior;
import sonde.inference.sampling.Methods;
import sonde.inference.sampling.Metropolis;
import sonde.inference.sampling.Sampler;
import sonde.inference.sampling.Trial;

/**
 * All that warm-up decides. Samplers keep their points whitened by the reference, and the prior stage colours them.
 *
 * @param leaps the most leapfrog steps in a trajectory
 * @param starts each chain's point, in the coordinates of the map
 */
record Tuning(LinearFit fit, Reference reference, double logStep, int leaps, double[][] starts) {
    static Tuning from(NamedArrays state, Posterior posterior) {
        return new Tuning(
                LinearFit.from(state),
                Reference.from(state),
                state.scalar("log_step"),
                (int) state.scalar("leaps"),
                state.rows("starts", posterior.dimension()));
    }

    double[][] states(Metropolis metropolis) {
        return metropolis.statesAt(Arrays.stream(starts).map(reference::whiten).toArray(double[][]::new), logStep);
    }

    /** The prior stage, for whitened points. */
    Sampler.Prior prior(Methods.Setting setting, int lanes, boolean withGradient) {
        TransportMap map = new TransportMap(setting.posterior(), fit, setting.path(), lanes);
        LaneKernels kernels = setting.path().kernels();
        int dimension = setting.posterior().dimension();
        double[] skews = reference.skews();
        int[] skewed = IntStream.range(0, dimension).filter(i -> skews[i] != 0).toArray();
        double[] bent = new double[dimension * lanes];
        double[] coloured = new double[bent.length];
        double[] slopes = new double[lanes];
        Sampler.Prior prior = trial -> {
            System.arraycopy(trial.point, 0, bent, 0, bent.length);
            Arrays.fill(slopes, 1);
            for (int i : skewed) {
                for (int c = 0, at = i * lanes; c < lanes; c++, at++) {
                    bent[at] = Skew.bend(skews[i], trial.point[at]);
                    slopes[c] *= Skew.slope(skews[i], trial.point[at]);
                }
            }
            kernels.multiply(reference.factor(), dimension, bent, coloured, lanes);
            for (int i = 0; i < dimension; i++) {
                for (int at = i * lanes; at < (i + 1) * lanes; at++) {
                    coloured[at] += reference.mean()[i];
                }
            }
            map.evaluate(coloured, trial);
            for (int c = 0; c < lanes; c++) {
                double logPrior = trial.logPrior[c] + FastMath.log(slopes[c]);
                trial.logPrior[c] = Double.isFinite(logPrior) ? logPrior : Double.NEGATIVE_INFINITY;
            }
        };
        if (!withGradient) {
            return prior;
        }
        TransportGradient gradient = new TransportGradient(map, setting.path());
        double[] byColoured = new double[coloured.length];
        Consumer<Trial> pullBack = trial -> {
            gradient.evaluate(coloured, trial, byColoured);
            Arrays.fill(trial.byPoint, 0);
            kernels.addTransposed(reference.factor(), dimension, byColoured, trial.byPoint, lanes);
            for (int i : skewed) {
                for (int at = i * lanes; at < (i + 1) * lanes; at++) {
                    trial.byPoint[at] = trial.byPoint[at] * Skew.slope(skews[i], trial.point[at])
                            + Skew.curvature(skews[i], trial.point[at]);
                }
            }
        };
        return trial -> {
            prior.evaluate(trial);
            trial.pullBack = pullBack;
        };
    }
}
