package sonde.inference.posterior;

import java.util.List;
import sonde.inference.distribution.Distribution;
import sonde.inference.distribution.Distributions;

/**
 * What the modes vary about.
 *
 * @param background a known latent value for each cell, or none at all
 */
public record Trend(Distribution mean, List<Slope> slopes, double[] background) {
    /**
     * A linear term.
     *
     * @param offsets each cell's distance from the domain's centre along the slope's axis
     */
    public record Slope(Parameter parameter, double[] offsets) {}

    public static Trend constant(Distribution mean) {
        return new Trend(mean, List.of(), new double[0]);
    }

    /** A trend with nothing to infer. */
    public static Trend known(double[] background) {
        return new Trend(new Distributions.Fixed(0), List.of(), background);
    }
}
