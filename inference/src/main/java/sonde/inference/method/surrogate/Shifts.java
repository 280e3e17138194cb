package sonde.inference.method.surrogate;

import java.util.Arrays;
import sonde.inference.diagnostics.ImportanceWeights;
import sonde.inference.diagnostics.Sample;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.CellSample;
import sonde.inference.posterior.Dataset;
import sonde.inference.posterior.Target;
import sonde.inference.sampling.Setting;

/**
 * How far the true model would move the means and standard deviations of draws that were made on a surrogate. Many small errors
 * make the importance weights collapse though no marginal moves. So the weights are raised to the greatest power, up to 1, that
 * leaves them half their number, and the moves that they then make are divided by that power.
 *
 * @param mean the greatest move of a mean, in standard deviations
 * @param sd the greatest relative change of a standard deviation
 * @param error the standard error of one mean's move; that of a standard deviation's is 0.7 of it
 */
public record Shifts(double mean, double sd, double error) {
    static final Shifts UNKNOWN = new Shifts(Double.NaN, Double.NaN, Double.NaN);

    /** Over the fields' cells, the parameters and the fitted predictions. A prediction's spread includes its noise. */
    static Shifts of(Setting setting, double[][] draws, double[][] truths, double[][] estimates, double[] logWeights) {
        double power = 1;
        while (power > 1e-3 && !(new ImportanceWeights(Dense.times(power, logWeights)).essShare() >= 0.5)) {
            power *= 0.9;
        }
        Tilt tilt = new Tilt(logWeights, power);
        Target target = setting.target();
        Arrays.stream(CellSample.of(target, setting.path(), draws)).forEach(cell -> tilt.add(cell, cell, 0));
        for (int row : setting.layout().parameterRows()) {
            tilt.add(column(draws, row), column(draws, row), 0);
        }
        for (Dataset dataset : target.counted()) {
            int first = target.firstRow(dataset);
            double[] noise = dataset.noise()
                    .predictive(setting.layout())
                    .scales(draws[0], Arrays.copyOfRange(estimates[0], first, first + dataset.rows()));
            for (int row : dataset.observations().fitted()) {
                double[] estimated = column(estimates, first + row);
                double[] solved = column(truths, first + row);
                Arrays.setAll(solved, k -> Double.isFinite(logWeights[k]) ? solved[k] : estimated[k]);
                tilt.add(estimated, solved, noise[row]);
            }
        }
        return new Shifts(tilt.greatestOfMean, tilt.greatestOfSd, tilt.error());
    }

    private static double[] column(double[][] rows, int index) {
        return Arrays.stream(rows).mapToDouble(row -> row[index]).toArray();
    }

    /** Tempered weights, and the greatest moves that they have made. */
    private static final class Tilt {
        private final double[] weights;
        private final double[] equal;
        private final double power;
        private double greatestOfMean;
        private double greatestOfSd;

        Tilt(double[] logWeights, double power) {
            double greatest = Arrays.stream(logWeights).max().orElseThrow();
            double[] raw = Arrays.stream(logWeights)
                    .map(log -> StrictMath.exp(power * (log - greatest)))
                    .toArray();
            this.weights = Dense.times(1 / Arrays.stream(raw).sum(), raw);
            this.equal = Arrays.stream(raw).map(any -> 1.0 / raw.length).toArray();
            this.power = power;
        }

        double error() {
            return Math.sqrt(Dense.square(Dense.plus(weights, -1, equal))) / power;
        }

        /** Takes one quantity at each draw, as the run reports it and as it truly is. */
        void add(double[] reported, double[] truths, double noise) {
            double unit = spread(reported, equal, noise);
            if (Sample.sd(reported) <= 1e-9 * Math.abs(reported[0]) && noise == 0) {
                return;
            }
            double mean = Dense.dot(truths, equal);
            double sd = spread(truths, equal, noise);
            double ofMean = mean - Dense.dot(reported, equal) + (Dense.dot(truths, weights) - mean) / power;
            double ofSd = sd - unit + (spread(truths, weights, noise) - sd) / power;
            greatestOfMean = Math.max(greatestOfMean, Math.abs(ofMean) / unit);
            greatestOfSd = Math.max(greatestOfSd, Math.abs(ofSd) / unit);
        }

        private static double spread(double[] values, double[] weights, double noise) {
            double mean = Dense.dot(values, weights);
            return Math.sqrt(noise * noise
                    + Dense.dot(
                            Arrays.stream(values)
                                    .map(value -> (value - mean) * (value - mean))
                                    .toArray(),
                            weights));
        }
    }
}
