package sonde.engine.problem;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.UnaryOperator;
import sonde.actors.RunPlan;
import sonde.api.ModelOutage;
import sonde.formats.problem.Experiment;
import sonde.formats.problem.JointProblem;
import sonde.inference.SamplingFailure;
import sonde.inference.diagnostics.Sample;
import sonde.inference.lanes.KernelPath;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.Dataset;
import sonde.inference.posterior.Observations;
import sonde.inference.posterior.Predictor;
import sonde.inference.posterior.PriorDraws;
import sonde.inference.posterior.Target;

/**
 * The predictions for some fields drawn from the prior, beside the data.
 *
 * @param solved by field and then row; only those that the model could solve
 */
record PriorPredictions(Target target, double[][] solved) {
    private static final int LANES = 16;
    private static final double NOISE_MARGIN = 6;
    private static final int ROWS_A_DIRECTION = 10;

    /** A Gaussian's sd over its median absolute value. */
    private static final double SD_PER_MEDIAN = 1.48;

    /** It costs {@link Preflight#SOLVES} true solves. */
    static PriorPredictions of(RunPlan plan) {
        Target target = plan.setting().target();
        KernelPath path = plan.setting().path();
        try {
            double[][] all = new Predictor(target, path, LANES)
                    .predictEach(PriorDraws.of(target.layout(), path, Preflight.SOLVES));
            return new PriorPredictions(
                    target,
                    Arrays.stream(all).filter(target.observations()::isSolved).toArray(double[][]::new));
        } catch (ModelOutage e) {
            throw new SamplingFailure(e);
        }
    }

    /** Those of one data set alone. */
    PriorPredictions about(Experiment experiment) {
        Dataset own = target.dataset(JointProblem.datasetName(experiment));
        return new PriorPredictions(target.with(List.of(own)), target.rowsOf(own, solved));
    }

    Observations data() {
        return target.observations();
    }

    Sample ofRow(int row) {
        return Sample.of(Arrays.stream(solved).mapToDouble(field -> field[row]).toArray());
    }

    /** The root mean square of some rows of the data, or of predictions. */
    static double size(double[] values, int[] rows) {
        return Math.sqrt(Arrays.stream(rows)
                .mapToDouble(row -> values[row] * values[row])
                .average()
                .orElse(Double.NaN));
    }

    /**
     * The fitted rows that lie beyond every prediction by more than half their range, which is some four standard deviations
     * from their mean, and by more than noise could explain.
     */
    int[] outOfReach() {
        Observations data = data();
        double[] scales = noiseScales();
        return Arrays.stream(data.fitted())
                .filter(row -> {
                    double noise = NOISE_MARGIN * scales[row];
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
     * Each row's noise, roughly. A level that is inferred comes from what no sum of the predictions can fit. Noise that is inferred could explain
     * anything, but this is blind to a wrong scale and to a few wild values.
     */
    private double[] noiseScales() {
        Observations data = data();
        int[] rows = data.fitted();
        double[] scales = target.datasets()
                .get(0)
                .noise()
                .predictive(target.layout())
                .scales(target.layout().medianDraw(), data.values());
        UnaryOperator<double[]> weighed = values -> Arrays.stream(rows)
                .mapToDouble(row -> values[row] / scales[row])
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
        for (Target.Group group : target.groups()) {
            double scatter = SD_PER_MEDIAN
                    * Sample.of(Arrays.stream(group.rows())
                                    .mapToDouble(row -> Math.abs(left[Arrays.binarySearch(rows, row)]))
                                    .toArray())
                            .quantile(0.5);
            // A group without a level of its own has structured noise, which may be far above its independent part.
            boolean known = !group.level().isSampled()
                    && target.datasets().get(0).noise().isIndependent();
            Arrays.stream(group.rows()).forEach(row -> scales[row] *= known ? 1 : scatter);
        }
        return scales;
    }

    private static void remove(double[] direction, double[] from) {
        Dense.addMultiple(
                from,
                -Dense.dot(direction, 0, from, from.length) / Dense.dot(direction, 0, direction, from.length),
                direction);
    }
}
