package sonde.inference.prior;

/** The stationary correlation functions. */
public enum CovarianceKernel {
    SQUARED_EXPONENTIAL("squared-exponential"),
    MATERN52("matern52"),
    MATERN32("matern32"),
    EXPONENTIAL("exponential");

    private final String label;

    CovarianceKernel(String label) {
        this.label = label;
    }

    public String label() {
        return label;
    }

    /** The correlation at a distance of {@code d} lengths. */
    public double correlation(double d) {
        if (d > 1000) {
            return 0; // and an infinite distance does not become infinity times zero
        }
        return switch (this) {
            case SQUARED_EXPONENTIAL -> StrictMath.exp(-0.5 * d * d);
            case MATERN52 -> (1 + Math.sqrt(5) * d + 5 * d * d / 3) * StrictMath.exp(-Math.sqrt(5) * d);
            case MATERN32 -> (1 + Math.sqrt(3) * d) * StrictMath.exp(-Math.sqrt(3) * d);
            case EXPONENTIAL -> StrictMath.exp(-d);
        };
    }

    /** The derivative of {@link #correlation}. */
    double slope(double d) {
        if (d > 1000) {
            return 0;
        }
        return switch (this) {
            case SQUARED_EXPONENTIAL -> -d * StrictMath.exp(-0.5 * d * d);
            case MATERN52 -> -5 * d / 3 * (1 + Math.sqrt(5) * d) * StrictMath.exp(-Math.sqrt(5) * d);
            case MATERN32 -> -3 * d * StrictMath.exp(-Math.sqrt(3) * d);
            case EXPONENTIAL -> -StrictMath.exp(-d);
        };
    }
}
