package sonde.engine;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import sonde.formats.results.Column;
import sonde.inference.Parallel;
import sonde.inference.RandomStream;
import sonde.inference.diagnostics.Sample;
import sonde.inference.posterior.NoiseShape;
import sonde.inference.posterior.Observations;
import sonde.inference.posterior.Posterior;
import sonde.inference.sampling.Draws;

/** The posterior's predictions for some data, by solving the model again at a spread of the draws. */
final class Predictions {

    private static final int MIN_DRAWS = 128;
    /** Fewer draws are used where the data are so many that their predictions would pass this. */
    private static final int MAX_VALUES = 1 << 25;

    private static final List<String> NAMES =
            List.of("predicted", "predicted_q05", "predicted_q95", "predictive_q05", "predictive_q95");

    private final Observations data;
    private final double[][] byRow;

    Predictions(Inversion inversion, Observations data, Solver solver, Draws draws, Parallel parallel) {
        this.data = data;
        Posterior posterior = inversion.posterior();
        double[][] some = draws.spread(0, Math.max(Math.min(solver.affordable(), MAX_VALUES / data.rows()), MIN_DRAWS));
        double[][] solved = solver.solve().apply(some);
        Map<NoiseShape, double[]> scores = data.shapes().stream()
                .distinct()
                .collect(Collectors.toMap(
                        shape -> shape,
                        shape -> shuffledScores(
                                shape, some.length, inversion.plan().setting().seed())));
        this.byRow = new double[data.rows()][];
        parallel.forEach(data.rows(), row -> {
            int[] good = IntStream.range(0, some.length)
                    .filter(k -> Double.isFinite(solved[k][row]))
                    .toArray();
            double[] clean = new double[good.length];
            double[] noisy = new double[good.length];
            int group = data.groups()[row];
            for (int i = 0; i < good.length; i++) {
                clean[i] = solved[good[i]][row];
                noisy[i] = group < 0
                        ? Double.NaN
                        : clean[i]
                                + posterior.level(group).of(some[good[i]])
                                        * data.sds()[row]
                                        * Objects.requireNonNull(
                                                scores.get(data.shapes().get(group)))[good[i]];
            }
            Sample without = Sample.of(clean);
            Sample with = Sample.of(noisy);
            byRow[row] = new double[] {
                without.mean(), without.quantile(0.05), without.quantile(0.95), with.quantile(0.05), with.quantile(0.95)
            };
        });
    }

    /** Evenly spaced quantiles of the noise, in random order: far steadier than as many random draws. */
    private static double[] shuffledScores(NoiseShape shape, int count, long seed) {
        RandomStream random = new RandomStream(seed, RandomStream.Purpose.RESULTS, 0);
        double[] scores = new double[count];
        for (int k = 0; k < count; k++) {
            int place = random.index(k + 1);
            scores[k] = scores[place];
            scores[place] = shape.quantile((k + 0.5) / count);
        }
        return scores;
    }

    List<Column> columns() {
        List<Column> columns = new ArrayList<>();
        IntStream.range(0, NAMES.size()).forEach(i -> columns.add(new Column(NAMES.get(i), row -> byRow[row][i])));
        columns.add(new Column("residual", this::residual));
        return columns;
    }

    /** Over the fitted rows, in the data's units. */
    double rmsMisfit() {
        return Math.sqrt(Arrays.stream(data.fitted())
                .mapToDouble(row -> residual(row) * residual(row))
                .average()
                .orElse(Double.NaN));
    }

    private double residual(int row) {
        return data.values()[row] - byRow[row][0];
    }
}
