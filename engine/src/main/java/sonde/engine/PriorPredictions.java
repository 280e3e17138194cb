package sonde.engine;

import java.util.Arrays;
import sonde.actors.RunPlan;
import sonde.api.ModelOutage;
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

    /** Over all the fitted rows. */
    Sample pooled() {
        return Sample.of(Arrays.stream(solved)
                .flatMapToDouble(field -> Arrays.stream(data.fitted()).mapToDouble(row -> field[row]))
                .toArray());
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
        double size = size(data.values());
        return Arrays.stream(data.fitted())
                .filter(row -> {
                    Distribution level = data.levels().get(data.groups()[row]).prior();
                    // Inferred noise could explain anything, so it is allowed only a small share of the data.
                    double noise = level.inferred() ? size / 20 : 4 * level.median() * data.sds()[row];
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
}
