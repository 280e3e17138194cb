package sonde.engine;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import sonde.actors.RunPlan;
import sonde.api.ModelOutage;
import sonde.inference.Dense;
import sonde.inference.diagnostics.Sample;
import sonde.inference.distribution.Distribution;
import sonde.inference.lanes.KernelPath;
import sonde.inference.posterior.Observations;
import sonde.inference.posterior.Posterior;
import sonde.inference.posterior.Predictor;
import sonde.inference.posterior.PriorDraws;
import sonde.inference.sampling.SamplingFailure;

/**
 * The predictions for some fields drawn from the prior, beside the data.
 *
 * @param solved by field and then row; only those that the model could solve
 */
record PriorPredictions(Observations data, double[][] solved) {
    private static final int LANES = 16;
    private static final double NOISE_MARGIN = 6;
    private static final int ROWS_A_DIRECTION = 10;

    /** A Gaussian's sd over its median absolute value. */
    private static final double SD_PER_MEDIAN = 1.48;

    /** It costs {@link Preflight#SOLVES} true solves. */
    static PriorPredictions of(RunPlan plan) {
        Posterior posterior = plan.setting().posterior();
        KernelPath path = plan.setting().path();
        Observations data = posterior.observations();
        try {
            double[][] all = new Predictor(posterior, plan.models().get(), path, LANES)
                    .predictEach(PriorDraws.of(posterior, path, Preflight.SOLVES));
            return new PriorPredictions(
                    data,
                    Arrays.stream(all)
                            .filter(field -> Arrays.stream(data.fitted()).allMatch(row -> Double.isFinite(field[row])))
                            .toArray(double[][]::new));
        } catch (ModelOutage e) {
            throw new SamplingFailure(e);
        }
    }

    Sample ofRow(int row) {
        return Sample.of(Arrays.stream(solved).mapToDouble(field -> field[row]).toArray());
    }

    /** The root mean square of the fitted rows of the data, or of some predictions. */
    double size(double[] values) {
        return Math.sqrt(Arrays.stream(data.fitted())
                        .mapToDouble(row -> values[row] * values[row])
                        .sum()
                / data.fitted().length);
    }

    /**
     * The fitted rows that lie beyond every prediction by more than half their range, which is some four standard deviations
     * from their mean, and by more than noise could explain.
     */
    int[] outOfReach() {
        double[] scatters = scatters();
        return Arrays.stream(data.fitted())
                .filter(row -> {
                    int group = data.groups()[row];
                    Distribution level = data.levels().get(group).prior();
                    double noise =
                            NOISE_MARGIN * data.sds()[row] * (level.inferred() ? scatters[group] : level.median());
                    Sample sample = ofRow(row);
                    double low = sample.quantile(0);
                    double high = sample.quantile(1);
                    // Positive predictions are skewed, and their range is taken as a ratio.
                    double floor = low > 0 ? low * Math.sqrt(low / high) : low - (high - low) / 2;
                    double ceiling = low > 0 ? high * Math.sqrt(high / low) : high + (high - low) / 2;
                    return data.values()[row] < floor - noise || data.values()[row] > ceiling + noise;
                })
                .toArray();
    }

    /**
     * Each group's noise level, roughly, from what no sum of the predictions can fit. Noise that is inferred could explain
     * anything, but this is blind to a wrong scale and to a few wild values.
     */
    private double[] scatters() {
        int[] rows = data.fitted();
        UnaryOperator<double[]> weighed = values -> Arrays.stream(rows)
                .mapToDouble(row -> values[row] / data.sds()[row])
                .toArray();
        double[] left = weighed.apply(data.values());
        List<double[]> directions = new ArrayList<>();
        for (int k = 0; k < Math.min(solved.length, rows.length / ROWS_A_DIRECTION); k++) {
            double[] direction = weighed.apply(solved[k]);
            double whole = Dense.dot(direction, 0, direction, rows.length);
            directions.forEach(earlier -> remove(earlier, direction));
            if (Dense.dot(direction, 0, direction, rows.length) > 1e-16 * whole) {
                directions.add(direction);
                remove(direction, left);
            }
        }
        return IntStream.range(0, data.levels().size())
                .mapToDouble(group -> SD_PER_MEDIAN
                        * Sample.of(IntStream.range(0, rows.length)
                                        .filter(k -> data.groups()[rows[k]] == group)
                                        .mapToDouble(k -> Math.abs(left[k]))
                                        .toArray())
                                .quantile(0.5))
                .toArray();
    }

    private static void remove(double[] direction, double[] from) {
        Dense.addMultiple(
                from,
                -Dense.dot(direction, 0, from, from.length) / Dense.dot(direction, 0, direction, from.length),
                direction);
    }
}
