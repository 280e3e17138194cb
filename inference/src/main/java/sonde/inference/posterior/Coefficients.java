package sonde.inference.posterior;

import java.util.List;

/**
 * The coefficients ξ of one Gaussian field's modes. They are normal, with covariance variance / meanVariance × S(lengths).
 *
 * @param name such as "xi"; two priors that state the same name share the field
 * @param lengths one for all axes, or one for each
 */
public record Coefficients(
        String name,
        int count,
        double meanVariance,
        ModeCovariance covariance,
        Parameter variance,
        List<Parameter> lengths) {
    /** Whether S is the identity at every length. */
    public boolean isWhite() {
        return covariance.blocks(count).length == 0;
    }
}
