package sonde.inference.diagnostics;

import java.util.Arrays;
import java.util.Comparator;
import java.util.stream.IntStream;
import sonde.inference.linalg.Dense;

/** Whether draws from one distribution can stand for another, from the logs of their importance weights. */
public final class ImportanceWeights {
    /** The estimator ignores scale, so it finds a heavy tail even in errors of a millionth. Below this times the mean there is none. */
    private static final double FLAT = 2;

    private final double[] logWeights;
    private final double[] sorted;

    /** Minus infinity is a weight of zero. */
    public ImportanceWeights(double[] logWeights) {
        double greatest = Arrays.stream(logWeights).max().orElse(0);
        this.logWeights = logWeights;
        this.sorted = Arrays.stream(logWeights)
                .map(log -> StrictMath.exp(log - greatest))
                .sorted()
                .toArray();
    }

    /** The effective sample size as a share of the draws; NaN if every weight is zero. */
    public double essShare() {
        double mean = Sample.mean(sorted);
        return mean
                * mean
                / Sample.mean(
                        Arrays.stream(sorted).map(weight -> weight * weight).toArray());
    }

    /**
     * The shape of the generalised Pareto distribution of the largest weights, by the estimator of Zhang and Stephens as
     * Vehtari, Simpson, Gelman, Yao and Gabry apply it in "Pareto smoothed importance sampling". Above 0.7, the weights
     * that matter have not been seen. It is 0 for weights that are flat.
     */
    public double paretoK() {
        return paretoK(fit());
    }

    private double paretoK(Tail tail) {
        return tail.count() > 0 && sorted[sorted.length - 1] < FLAT * Sample.mean(sorted) ? 0 : tail.shape();
    }

    /** A generalised Pareto distribution of so many of the largest weights, less the next. */
    private record Tail(int count, double shape, double scale) {}

    /**
     * The weights with the largest replaced by the quantiles of their fitted distribution.
     *
     * @param weights in the order of the draws, and summing to 1
     */
    public record Smoothed(double[] weights, double paretoK) {}

    public Smoothed smoothed() {
        Tail tail = fit();
        int[] order = IntStream.range(0, sorted.length)
                .boxed()
                .sorted(Comparator.comparingDouble(draw -> logWeights[draw]))
                .mapToInt(draw -> draw)
                .toArray();
        double[] weights = new double[sorted.length];
        int first = sorted.length - (tail.scale() > 0 ? tail.count() : 0);
        for (int rank = 0; rank < sorted.length; rank++) {
            weights[order[rank]] =
                    rank < first ? sorted[rank] : Math.min(sorted[first - 1] + excess(tail, rank - first), 1);
        }
        return new Smoothed(Dense.times(1 / Arrays.stream(weights).sum(), weights), paretoK(tail));
    }

    private static double excess(Tail tail, int rank) {
        return tail.scale()
                / tail.shape()
                * StrictMath.expm1(-tail.shape() * StrictMath.log1p(-(rank + 0.5) / tail.count()));
    }

    private Tail fit() {
        int tail = (int) Math.ceil(Math.min(sorted.length / 5.0, 3 * Math.sqrt(sorted.length)));
        if (tail < 5 || Double.isNaN(sorted[0])) {
            return new Tail(0, Double.NaN, 0);
        }

        double[] excesses = Arrays.stream(sorted, sorted.length - tail, sorted.length)
                .map(weight -> weight - sorted[sorted.length - tail - 1])
                .toArray();
        int candidates = 30 + (int) Math.sqrt(tail);
        double quartile = excesses[(int) (tail / 4.0 + 0.5) - 1];
        double[] rates = IntStream.range(0, candidates)
                .mapToDouble(j -> 1 / excesses[tail - 1] + (1 - Math.sqrt(candidates / (j + 0.5))) / (3 * quartile))
                .toArray();
        double[] logLikelihoods = Arrays.stream(rates)
                .map(rate -> {
                    double shape = shape(excesses, rate);
                    return tail * (StrictMath.log(-rate / shape) - shape - 1);
                })
                .toArray();
        double best = Arrays.stream(logLikelihoods).max().orElseThrow();
        double[] weights = Arrays.stream(logLikelihoods)
                .map(log -> StrictMath.exp(log - best))
                .toArray();
        double rate = IntStream.range(0, candidates)
                        .mapToDouble(j -> weights[j] * rates[j])
                        .sum()
                / Arrays.stream(weights).sum();
        // Ten imagined observations of 0.5 steady a short tail.
        return new Tail(tail, (tail * shape(excesses, rate) + 5) / (tail + 10), -shape(excesses, rate) / rate);
    }

    private static double shape(double[] excesses, double rate) {
        return Sample.mean(Arrays.stream(excesses)
                .map(excess -> StrictMath.log1p(-rate * excess))
                .toArray());
    }
}
