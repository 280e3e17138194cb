package sonde.inference.distribution;

import org.hipparchus.special.Erf;

/** The standard normal distribution. Hipparchus computes it in plain Java, so the bits never vary. */
public final class StandardNormal {
    private static final double ROOT_TWO = Math.sqrt(2);

    /** The log density at zero. */
    public static final double LOG_CONSTANT = -0.5 * StrictMath.log(2 * Math.PI);

    private StandardNormal() {}

    public static double cdf(double x) {
        return 0.5 * Erf.erfc(-x / ROOT_TWO);
    }

    public static double quantile(double probability) {
        return ROOT_TWO * Erf.erfInv(2 * probability - 1);
    }
}
