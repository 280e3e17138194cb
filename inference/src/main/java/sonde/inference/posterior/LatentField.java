package sonde.inference.posterior;

import java.util.List;
import sonde.inference.distribution.Distribution;
import sonde.inference.distribution.Distributions;
import sonde.inference.prior.Basis;
import sonde.inference.prior.FieldMap;
import sonde.inference.prior.KernelPrior;

/**
 * The prior of the latent field, in the coordinates that are sampled: the trend, plus the basis's map of ξ, which is
 * normal with the covariance that the variance and lengths give it.
 *
 * @param lengths one for all axes, or one for each
 * @param measurements further data on the field, for which the map must be linear
 */
public record LatentField(
        Basis basis, Distribution variance, List<Parameter> lengths, Trend trend, Measurements measurements) {
    private static final Distribution ONE = new Distributions.Fixed(1);

    /**
     * A prior without hyperparameters, under which ξ is standard normal.
     *
     * @param shares each coordinate's share of the prior variance
     */
    public static LatentField standard(double[] shares, FieldMap map, Trend trend) {
        return new LatentField(
                Basis.standard(shares, map), ONE, List.of(new Parameter("length", ONE)), trend, Measurements.NONE);
    }

    /** A kernel prior of one length about a constant mean. */
    public static LatentField of(Basis basis, KernelPrior prior) {
        return new LatentField(
                basis,
                prior.variance(),
                List.of(new Parameter("length", prior.length())),
                Trend.constant(prior.mean()),
                Measurements.NONE);
    }
}
