package sonde.inference.diagnostics;

import java.util.Arrays;
import java.util.stream.IntStream;

/** Whether draws from one distribution can stand for another, from the logs of their importance weights. */
public final class ImportanceWeights {
    /** The estimator ignores scale, so it finds a heavy tail even in errors of a millionth. Below this times the mean there is none. */
    private static final double FLAT = 2;

    private final double[] sorted;

    /** Minus infinity is a weight of zero. */
    public ImportanceWeights(double[] logWeights) {
        double greatest = Arrays.stream(logWeights).max().orElse(0);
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
        int tail = (int) Math.ceil(Math.min(sorted.length / 5.0, 3 * Math.sqrt(sorted.length)));
        if (tail < 5 || Double.isNaN(sorted[0])) {
            return Double.NaN;
        }
        if (sorted[sorted.length - 1] < FLAT * Sample.mean(sorted)) {
            return 0;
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
        return (tail * shape(excesses, rate) + 5) / (tail + 10);
    }

    private static double shape(double[] excesses, double rate) {
        return Sample.mean(Arrays.stream(excesses)
                .map(excess -> StrictMath.log1p(-rate * excess))
                .toArray());
    }
}
