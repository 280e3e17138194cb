package sonde.inference.diagnostics;

import java.util.Arrays;
import org.hipparchus.util.FastMath;

/** The values of one quantity, sorted. */
public final class Sample {
    private final double[] sorted;

    private Sample(double[] sorted) {
        this.sorted = sorted;
    }

    /** Pools one or more arrays of equal length. */
    public static Sample of(double[]... values) {
        return Ranks.of(values).sample();
    }

    static Sample ofSorted(double[] sorted) {
        return new Sample(sorted);
    }

    /** Interpolated linearly, as NumPy and R do by default; NaN if there are no values. */
    public double quantile(double probability) {
        if (sorted.length == 0) {
            return Double.NaN;
        }
        double position = probability * (sorted.length - 1);
        int below = (int) position;
        double above = sorted[Math.min(below + 1, sorted.length - 1)];
        return sorted[below] + (position - below) * (above - sorted[below]);
    }

    public double mean() {
        return mean(sorted);
    }

    public static double mean(double[] values) {
        double sum = 0;
        for (double value : values) {
            sum += value;
        }
        return sum / values.length;
    }

    /** The logarithm of the mean of the exponentials, without overflow. */
    public static double logMeanExp(double[] logs) {
        double greatest = Arrays.stream(logs).max().orElse(Double.NaN);
        return Double.isInfinite(greatest)
                ? greatest
                : greatest
                        + FastMath.log(mean(Arrays.stream(logs)
                                .map(log -> FastMath.exp(log - greatest))
                                .toArray()));
    }

    public double sd() {
        return sd(sorted);
    }

    /** In two passes, so that a large offset costs no digits; NaN for fewer than two values. */
    public static double sd(double[] values) {
        double mean = mean(values);
        double sum = 0;
        for (double value : values) {
            sum += (value - mean) * (value - mean);
        }
        return values.length < 2 ? Double.NaN : Math.sqrt(sum / (values.length - 1));
    }
}
