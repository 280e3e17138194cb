package sonde.inference.diagnostics;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.hipparchus.special.Gamma;
import sonde.inference.linalg.Dense;

/**
 * The effective sample size of all quantities together, after Vats, Flegal and Jones, "Multivariate output analysis
 * for Markov chain Monte Carlo": the ratio of the draws' generalised variance to that of their batch means.
 */
final class MultivariateEss {
    private static final int BATCHES_PER_DIMENSION = 4;
    private static final int MIN_BATCHES = 64;
    private static final int COVARIANCE_DRAWS = 8192;

    private MultivariateEss() {}

    /** Of the first {@code dimension} values of the draws; NaN if they are too few or do not vary. */
    static double of(Draws draws, int dimension) {
        // Long batches see slow mixing. The bias of having few of them is known, and taken out below.
        int wanted = Math.max(BATCHES_PER_DIMENSION * dimension, MIN_BATCHES);
        int perChain = (wanted + draws.chains() - 1) / draws.chains();
        int size = draws.length() / perChain;
        if (size < 2) {
            return Double.NaN;
        }
        double[][] means = new double[perChain * draws.chains()][dimension];
        for (int batch = 0; batch < means.length; batch++) {
            for (int i = batch % perChain * size, end = i + size; i < end; i++) {
                for (int value = 0; value < dimension; value++) {
                    means[batch][value] += draws.value(batch / perChain, i, value) / size;
                }
            }
        }
        double[][] some = Arrays.stream(draws.spread(0, Math.max(COVARIANCE_DRAWS, 16 * dimension)))
                .map(draw -> Arrays.copyOf(draw, dimension))
                .toArray(double[][]::new);
        return means.length
                * StrictMath.exp((logGeneralisedVariance(some) - logGeneralisedVariance(means)) / dimension);
    }

    /** The log determinant of the rows' covariance, less its bias for independent Gaussian rows. */
    private static double logGeneralisedVariance(double[][] rows) {
        int freedom = rows.length - 1;
        return Dense.cholesky(Dense.covariance(rows))
                .map(factor -> IntStream.range(0, factor.numRows)
                        .mapToDouble(i -> 2 * StrictMath.log(factor.get(i, i))
                                - Gamma.digamma((freedom - i) / 2.0)
                                + StrictMath.log(freedom / 2.0))
                        .sum())
                .orElse(Double.NaN);
    }
}
