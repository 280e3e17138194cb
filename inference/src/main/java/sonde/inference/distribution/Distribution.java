package sonde.inference.distribution;

/** The prior of one scalar. Its {@code toString} is the way that a problem file writes it. */
public interface Distribution {
    /** The log density up to a constant; minus infinity outside the support. */
    double logDensity(double x);

    double cdf(double x);

    /** What {@link #logDensity} lacks of a density that integrates to 1, from the slope of the {@link #cdf} at the median. */
    default double logConstant() {
        double step = 1e-4;
        return StrictMath.log(2 * step / (quantile(0.5 + step) - quantile(0.5 - step))) - logDensity(median());
    }

    /** The inverse of {@link #cdf}; at 0 and 1, the ends of the support. */
    double quantile(double probability);

    /** The mean of x, or of x², for a power of 1 or 2; infinite where there is none. */
    double moment(int power);

    /** False for a number that fixes the parameter. */
    default boolean inferred() {
        return true;
    }

    /** False if the density has no finite integral, and so no quantiles or moments. */
    default boolean proper() {
        return true;
    }

    default double median() {
        return quantile(0.5);
    }

    /** A standard deviation that exists however heavy the tails: half the width of the central 68%. */
    default double spread() {
        return (quantile(StandardNormal.cdf(1)) - quantile(StandardNormal.cdf(-1))) / 2;
    }

    /** The value itself where the density is positive, and otherwise its {@link #clamp}. */
    default double intoSupport(double x) {
        return logDensity(x) == Double.NEGATIVE_INFINITY ? clamp(x) : x;
    }

    /** The nearest value that is not in the outermost thousandth of either tail. */
    default double clamp(double x) {
        return Math.min(Math.max(x, quantile(0.001)), quantile(0.999));
    }
}
