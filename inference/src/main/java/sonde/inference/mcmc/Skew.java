package sonde.inference.mcmc;

/** Bends a standard normal u into (u + a (√(1 + u²) − c)) / s, which has mean 0, variance 1, and two tails of different widths. */
final class Skew {
    /** The mean and variance of √(1 + u²), and the third moment that each unit of a small a gives. */
    private static final double MEAN = 1.3545;

    private static final double VARIANCE = 0.1653;
    private static final double SKEWNESS = 1.6;

    /** At 1 the map would have no inverse. */
    private static final double MAX_SKEW = 0.7;

    private Skew() {}

    /** The a for the skewness of some values that are worth so many independent ones. What may be mere noise is left out. */
    static double fit(double skewness, double ess) {
        double real = 1 - 2 * 6 / ess / (skewness * skewness);
        return real > 0 ? limited(real * skewness / SKEWNESS) : 0;
    }

    static double limited(double a) {
        return Math.min(Math.max(a, -MAX_SKEW), MAX_SKEW);
    }

    /** What each unit of a small a adds to a standard normal's log density at u. */
    static double score(double u) {
        double root = Math.sqrt(1 + u * u);
        return u * (root - MEAN) - u / root;
    }

    static double bend(double a, double u) {
        return (u + a * (Math.sqrt(1 + u * u) - MEAN)) / scale(a);
    }

    static double straighten(double a, double bent) {
        double t = bent * scale(a) + a * MEAN;
        return (t - a * Math.sqrt(t * t + 1 - a * a)) / (1 - a * a);
    }

    static double slope(double a, double u) {
        return (1 + a * u / Math.sqrt(1 + u * u)) / scale(a);
    }

    /** The derivative of the log of the slope. */
    static double curvature(double a, double u) {
        return a / ((1 + u * u) * (Math.sqrt(1 + u * u) + a * u));
    }

    private static double scale(double a) {
        return Math.sqrt(1 + VARIANCE * a * a);
    }
}
