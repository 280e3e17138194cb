package sonde.inference.transport;

import java.util.Arrays;
import sonde.inference.Dense;
import sonde.inference.RandomStream;
import sonde.inference.distribution.Distribution;
import sonde.inference.distribution.FreeCoordinate;
import sonde.inference.distribution.StandardNormal;
import sonde.inference.posterior.Posterior;
import sonde.inference.sampling.Methods;
import sonde.inference.sampling.Trial;

/** The first tuning: chains spread more widely than the posterior is likely to be, and a reference that covers them. */
final class DispersedStarts {
    private static final double SPREAD = 1.5;
    private static final double FIRST_LOG_STEP = -0.5;

    private DispersedStarts() {}

    /** The variance and length come from their priors, the noise from about the mode, the inputs from the fit. */
    static CrankNicolson.Tuning around(ModeSearch.Mode mode, Methods.Setting setting) {
        Posterior posterior = setting.posterior();
        int dimension = posterior.dimension();
        double[] centre = new double[dimension];
        double[] sds = new double[dimension];
        Arrays.fill(sds, 1);
        for (int row = posterior.inputs(); row < dimension; row++) {
            double[] range = likelyRange(posterior, row, mode.draw()[row]);
            FreeCoordinate coordinate = new FreeCoordinate(posterior.prior(row));
            centre[row] = (coordinate.free(range[0]) + coordinate.free(range[1])) / 2;
            sds[row] = (coordinate.free(range[1]) - coordinate.free(range[0])) / 2;
        }
        int chains = setting.chains();
        RandomStream random = new RandomStream(setting.seed(), RandomStream.Purpose.STARTS, 0);
        Trial trial = new Trial(posterior, 1);
        TransportMap map = new TransportMap(posterior, mode.fit(), setting.path(), 1);
        double[][] starts = new double[chains][];
        for (int chain = 0; chain < chains; chain++) {
            random.moveTo(chain, 0);
            Arrays.setAll(trial.point, i -> centre[i] + SPREAD * sds[i] * random.normal());
            map.evaluate(trial.point, trial);
            starts[chain] = map.points(posterior.clampInputs(trial.draw));
        }
        // Where the fit wants a mean outside its prior's bounds, the clamped starts show where the posterior is.
        double[] found = Dense.mean(starts);
        for (int row = 0; row < posterior.inputs(); row++) {
            centre[row] = Math.abs(found[row]) > 3 * SPREAD / Math.sqrt(chains) ? found[row] : 0;
        }
        return new CrankNicolson.Tuning(mode.fit(), Reference.diagonal(centre, sds), FIRST_LOG_STEP, starts);
    }

    /** About one standard deviation to either side of where a hyperparameter is expected. */
    private static double[] likelyRange(Posterior posterior, int row, double atMode) {
        Distribution prior = posterior.prior(row);
        int[] sizes = posterior.observations().groupSizes();
        for (int group = 0; group < posterior.groups(); group++) {
            if (posterior.level(group).row() == row) {
                // A fit absorbs some of the noise, so the level is if anything above the mode's.
                double width =
                        1 / Math.sqrt(sizes[group]) + Math.min(posterior.inputs() / (double) sizes[group], 1) / 2;
                double low = prior.clamp(atMode * StrictMath.exp(-width / 2));
                double high = prior.clamp(atMode * StrictMath.exp(3 * width / 2));
                if (low < high) {
                    return new double[] {low, high};
                }
            }
        }
        return new double[] {prior.quantile(StandardNormal.cdf(-1)), prior.quantile(StandardNormal.cdf(1))};
    }
}
