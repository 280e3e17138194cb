package sonde.inference.diagnostics;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import org.hipparchus.distribution.continuous.TDistribution;
import sonde.inference.distribution.StandardNormal;

/**
 * The residuals of some posterior draws, as scores that are independent and standard normal if the model is right. That holds for
 * each draw, with no allowance for what the fit absorbs, so a statistic that is averaged over the draws errs on the side of passing.
 * See Gelman, Meng and Stern, "Posterior predictive assessment of model fitness via realized discrepancies".
 */
public final class Residuals {
    /** The chance that any one test finds fault with a model that is right, at the most. */
    public static final double LEVEL = 0.002;

    private static final double MEDIAN_ABSOLUTE_SCORE = 0.6745;
    private static final double MIN_OUTLIER = 2.5;

    /** More rows than this share that are far out are no single outliers. */
    private static final double MAX_OUTLIER_SHARE = 0.1;

    private final double[][] scores;
    private final double[] means;
    private final double[] squares;

    /** Takes the scores by draw and then by row. */
    public Residuals(double[][] scores) {
        this.scores = scores;
        this.means = new double[scores[0].length];
        this.squares = new double[means.length];
        for (double[] draw : scores) {
            for (int row = 0; row < means.length; row++) {
                means[row] += draw[row] / scores.length;
                squares[row] += draw[row] * draw[row] / scores.length;
            }
        }
    }

    /** The score beyond which the worst of so many tests is significant. */
    public static double critical(int tests) {
        return -StandardNormal.quantile(LEVEL / Math.max(tests, 1));
    }

    /** The normal score of a mean square of so many standard normal values, by Wilson and Hilferty's cube root. */
    public static double scoreOfMeanSquare(double meanSquare, int count) {
        double variance = 2.0 / (9 * count);
        return (StrictMath.cbrt(meanSquare) - 1 + variance) / Math.sqrt(variance);
    }

    public double mean(int row) {
        return means[row];
    }

    public double mean(int[] rows) {
        return Arrays.stream(rows).mapToDouble(row -> means[row]).average().orElse(Double.NaN);
    }

    public double meanSquare(int[] rows) {
        return Arrays.stream(rows).mapToDouble(row -> squares[row]).average().orElse(Double.NaN);
    }

    /** The size of the scores, as a few outliers would leave it. */
    public double robustSd(int[] rows) {
        return Sample.of(Arrays.stream(rows)
                                .mapToDouble(row -> Math.abs(means[row]))
                                .toArray())
                        .quantile(0.5)
                / MEDIAN_ABSOLUTE_SCORE;
    }

    /**
     * The rows that are too far out beside the rest, the worst first. Each is measured by the smaller ones alone, so that outliers
     * neither hide each other nor hide in a noise level that they have raised.
     */
    public int[] outliers(int[] rows) {
        int[] sorted = Arrays.stream(rows)
                .boxed()
                .sorted(Comparator.comparingDouble(row -> -Math.abs(means[row])))
                .mapToInt(row -> row)
                .toArray();
        int most = Math.min((int) Math.ceil(MAX_OUTLIER_SHARE * rows.length), rows.length - 3);
        if (most < 1) {
            return new int[0];
        }
        double limit = -new TDistribution(rows.length - most).inverseCumulativeProbability(LEVEL / 2 / rows.length);
        double rest = meanSquare(Arrays.copyOfRange(sorted, most, sorted.length)) * (rows.length - most);
        for (int count = most; count > 0; count--) {
            int row = sorted[count - 1];
            if (Math.abs(means[row]) > Math.max(limit * Math.sqrt(rest / (rows.length - count)), MIN_OUTLIER)) {
                return Arrays.copyOf(sorted, count);
            }
            rest += squares[row];
        }
        return new int[0];
    }

    /** The correlation of the rows in some pairs. */
    public double correlation(List<int[]> pairs) {
        double products = 0;
        double variance = 0;
        for (int[] pair : pairs) {
            for (double[] draw : scores) {
                products += draw[pair[0]] * draw[pair[1]] / scores.length;
            }
            variance += (squares[pair[0]] + squares[pair[1]]) / 2;
        }
        return products / variance;
    }

    /** The sum over some sets of rows of each one's size times its squared mean. It is χ², with a degree of freedom for each set. */
    public double sumOfSquaredMeans(List<int[]> sets) {
        return IntStream.range(0, scores.length)
                .mapToDouble(draw -> sets.stream()
                        .mapToDouble(rows -> StrictMath.pow(
                                        Arrays.stream(rows)
                                                .mapToDouble(row -> scores[draw][row])
                                                .sum(),
                                        2)
                                / rows.length)
                        .sum())
                .average()
                .orElseThrow();
    }
}
