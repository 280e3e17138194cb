package sonde.inference.field;

import java.util.Locale;

/** How a cell that holds two layers gets one value of the property. */
public enum Mixing {
    /** The mean over the cell's volume. It is exact for flow along the layers. */
    ARITHMETIC,

    /** The mean of the reciprocal. It keeps the time of a ray across the layers, and the resistance to flow across them. */
    HARMONIC,

    GEOMETRIC,

    /**
     * For currents from above, which run both along and across the layers. The sinh of the log contrast with the lower layer is
     * averaged. To first order in the cell's height, that gives the potential of the two layers at every wavenumber.
     */
    CURRENT;

    /** A mixture, and its derivatives. */
    public record Mixed(double value, double byUpper, double byLower, double byShare) {}

    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }

    /** Takes the upper layer's share of the cell. */
    public Mixed mix(double upper, double lower, double share) {
        return switch (this) {
            case ARITHMETIC -> new Mixed(share * upper + (1 - share) * lower, share, 1 - share, upper - lower);
            case HARMONIC -> {
                double value = 1 / (share / upper + (1 - share) / lower);
                double square = value * value;
                yield new Mixed(
                        value,
                        square * share / (upper * upper),
                        square * (1 - share) / (lower * lower),
                        square * (1 / lower - 1 / upper));
            }
            case GEOMETRIC -> {
                double contrast = StrictMath.log(upper / lower);
                double value = lower * StrictMath.exp(share * contrast);
                yield new Mixed(value, value * share / upper, value * (1 - share) / lower, value * contrast);
            }
            case CURRENT -> {
                double sinh = (upper / lower - lower / upper) / 2;
                double cosh = (upper / lower + lower / upper) / 2;
                double mean = share * sinh;
                double root = Math.sqrt(1 + mean * mean);
                double value = mean >= 0 ? lower * (root + mean) : lower / (root - mean);
                double weight = share * cosh / root;
                yield new Mixed(value, value * weight / upper, value * (1 - weight) / lower, value * sinh / root);
            }
        };
    }
}
