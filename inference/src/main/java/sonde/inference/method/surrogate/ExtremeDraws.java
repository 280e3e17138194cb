package sonde.inference.method.surrogate;

import java.util.Arrays;
import java.util.Comparator;
import java.util.stream.IntStream;
import sonde.inference.diagnostics.Draws;
import sonde.inference.diagnostics.Sample;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.CellSample;
import sonde.inference.posterior.Layout;
import sonde.inference.sampling.Setting;

/**
 * The run's draws that lie furthest out. A false tail of the surrogate may hold too few draws for an even spread to meet one, and
 * still make most of a cell's variance.
 */
final class ExtremeDraws {
    static final int SOLVES = 8;
    private static final int MAX_DRAWS = 8192;
    private static final double[] STRETCHES = {0.4, 0.2, 0};

    private final double[][] draws;

    /** By cell and then draw, the share of the cell's variance that the draw makes. */
    private final double[][] shares;

    private final int[] furthest;

    ExtremeDraws(Setting setting, Draws all, int count) {
        this.draws = all.spread(0, MAX_DRAWS);
        this.shares = CellSample.of(setting.target(), setting.path(), draws);
        double[] greatest = new double[draws.length];
        for (double[] cell : shares) {
            double mean = Sample.mean(cell);
            Arrays.setAll(cell, k -> (cell[k] - mean) * (cell[k] - mean));
            double sum = Math.max(Arrays.stream(cell).sum(), Double.MIN_NORMAL);
            Arrays.setAll(cell, k -> cell[k] / sum);
            Arrays.setAll(greatest, k -> Math.max(greatest[k], cell[k]));
        }
        this.furthest = IntStream.range(0, draws.length)
                .boxed()
                .sorted(Comparator.comparingDouble(k -> -greatest[k]))
                .limit(count)
                .mapToInt(k -> k)
                .toArray();
    }

    double[][] inputs() {
        return Arrays.stream(furthest).mapToObj(k -> draws[k]).toArray(double[][]::new);
    }

    /** The extreme draws, with their inputs moved further out by various amounts. */
    double[][] stretched(Layout layout) {
        double[] mean = Dense.mean(draws);
        double[][] points = inputs();
        Arrays.setAll(points, k -> {
            double[] point = points[k].clone();
            for (int i = 0; i < layout.inputs(); i++) {
                point[i] += STRETCHES[k % STRETCHES.length] * (point[i] - mean[i]);
            }
            return layout.clampInputs(point);
        });
        return points;
    }

    /** The greatest relative fall of a cell's standard deviation, given each extreme draw's log weight beside a usual draw's. */
    double sdShift(double[] logWeights) {
        double lost = Arrays.stream(shares)
                .mapToDouble(cell -> IntStream.range(0, furthest.length)
                        .mapToDouble(k -> cell[furthest[k]] * (1 - StrictMath.exp(Math.min(logWeights[k], 0))))
                        .sum())
                .max()
                .orElse(0);
        return 1 - Math.sqrt(Math.max(1 - lost, 0));
    }
}
