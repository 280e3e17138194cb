package sonde.inference.prior;

import java.util.List;
import sonde.inference.distribution.Distribution;

/**
 * The prior of the latent field as the user states it.
 *
 * @param lengths one for all axes, or one for each
 * @param mean of the latent field
 */
public record KernelPrior(
        CovarianceKernel kernel, Distribution variance, List<Distribution> lengths, Distribution mean) {
    public KernelPrior(CovarianceKernel kernel, Distribution variance, Distribution length, Distribution mean) {
        this(kernel, variance, List.of(length), mean);
    }

    /** The length of a prior that has only one. */
    public Distribution length() {
        return lengths.get(0);
    }
}
