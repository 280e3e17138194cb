package sonde.inference.comparison;

import java.util.Arrays;
import java.util.stream.DoubleStream;
import org.hipparchus.util.FastMath;
import sonde.inference.diagnostics.Sample;

/**
 * The logarithm of a density's integral, from its own draws and those of a normalised proposal (Meng and Wong, "Simulating ratios of
 * normalizing constants via a simple identity").
 *
 * @param error the standard error
 * @param overlap roughly how many independent draws lie where both distributions have mass
 */
public record BridgeSampling(double logIntegral, double error, double overlap) {
    /** With fewer draws in common, the estimate of the error is itself in doubt. */
    private static final double MIN_OVERLAP = 10;

    private static final int BISECTIONS = 80;

    /**
     * Takes the log of the density over the proposal's, at the draws of each.
     *
     * @param ess how many independent draws the density's own are worth
     */
    public static BridgeSampling of(double[] atOwn, double ess, double[] atProposed) {
        double logOdds = StrictMath.log(ess / atProposed.length);
        double[] finite = DoubleStream.concat(Arrays.stream(atOwn), Arrays.stream(atProposed))
                .filter(Double::isFinite)
                .toArray();
        double low = Arrays.stream(finite).min().orElse(Double.NaN) - 50;
        double high = Arrays.stream(finite).max().orElse(Double.NaN) + 50;
        for (int k = 0; k < BISECTIONS; k++) {
            double middle = (low + high) / 2;
            if (Sample.logMeanExp(logShares(atProposed, middle - logOdds, 1))
                    > Sample.logMeanExp(logShares(atOwn, middle - logOdds, -1)) + logOdds) {
                low = middle;
            } else {
                high = middle;
            }
        }
        double[] ofOwn = logShares(atOwn, low - logOdds, -1);
        double overlap = ess * StrictMath.exp(Sample.logMeanExp(ofOwn));
        double error = Math.sqrt(relativeVariance(ofOwn) / ess
                + relativeVariance(logShares(atProposed, low - logOdds, 1)) / atProposed.length);
        // Without draws in common, all that is known is that the answer lies between the two sets.
        double gap = Arrays.stream(atOwn).min().orElseThrow()
                - Arrays.stream(atProposed).max().orElseThrow();
        return new BridgeSampling(low, Math.max(error, gap / 2), overlap);
    }

    /** The log probability that each draw came from the density, or for a sign of -1 from the proposal. */
    private static double[] logShares(double[] logRatios, double centre, int sign) {
        return Arrays.stream(logRatios)
                .map(ratio -> sign * (ratio - centre))
                .map(odds -> Math.min(odds, 0) - FastMath.log1p(FastMath.exp(-Math.abs(odds))))
                .toArray();
    }

    private static double relativeVariance(double[] logs) {
        double logMean = Sample.logMeanExp(logs);
        double sd = Sample.sd(
                Arrays.stream(logs).map(log -> FastMath.exp(log - logMean)).toArray());
        return sd * sd;
    }

    public boolean isReliable() {
        return overlap >= MIN_OVERLAP;
    }
}
