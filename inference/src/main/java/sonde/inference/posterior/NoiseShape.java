package sonde.inference.posterior;

import org.hipparchus.distribution.continuous.TDistribution;
import org.hipparchus.special.Gamma;
import sonde.inference.Figures;
import sonde.inference.RandomStream;
import sonde.inference.distribution.Distribution;
import sonde.inference.distribution.Distributions;
import sonde.inference.distribution.StandardNormal;

/**
 * The distribution of noise of unit scale. Its {@code toString} is the way that a problem file writes it.
 *
 * @param freedom a Student-t's degrees of freedom; infinite for a Gaussian
 */
public record NoiseShape(double freedom) {
    public static final NoiseShape GAUSSIAN = new NoiseShape(Double.POSITIVE_INFINITY);

    public boolean isGaussian() {
        return Double.isInfinite(freedom);
    }

    /** Zero at zero. */
    public double logDensity(double score) {
        return isGaussian() ? -0.5 * score * score : -0.5 * (freedom + 1) * StrictMath.log1p(score * score / freedom);
    }

    /** What {@link #logDensity} lacks of a density that integrates to 1. */
    public double logConstant() {
        return isGaussian()
                ? StandardNormal.LOG_CONSTANT
                : Gamma.logGamma((freedom + 1) / 2)
                        - Gamma.logGamma(freedom / 2)
                        - 0.5 * StrictMath.log(freedom * Math.PI);
    }

    /** A Student-t is a Gaussian whose variance has this distribution. */
    public Distribution varianceFactor() {
        return new Distributions.InverseGamma(new Distributions.Gamma(freedom / 2, freedom / 2));
    }

    /** How much a residual counts, beside one of Gaussian noise: the slope of the log density is minus this times the score. */
    public double weight(double score) {
        return isGaussian() ? 1 : (freedom + 1) / (freedom + score * score);
    }

    public double quantile(double probability) {
        return isGaussian()
                ? StandardNormal.quantile(probability)
                : new TDistribution(freedom).inverseCumulativeProbability(probability);
    }

    /** The standard normal value that is as far into its tail as a score is into this shape's. */
    public double normalScore(double score) {
        if (isGaussian()) {
            return score;
        }
        double tail = new TDistribution(freedom).cumulativeProbability(-Math.abs(score));
        return Math.copySign(StandardNormal.quantile(Math.max(tail, 1e-15)), score);
    }

    public double sample(RandomStream random) {
        return isGaussian()
                ? random.normal()
                : random.normal()
                        * Math.sqrt(freedom / (2 * random.gamma(freedom / 2).sample()));
    }

    @Override
    public String toString() {
        return isGaussian() ? "normal" : "student-t(" + Figures.full(freedom) + ")";
    }
}
