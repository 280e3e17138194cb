package sonde.inference.prior;

import sonde.inference.distribution.Distribution;

/**
 * The prior of the latent field as the user states it.
 *
 * @param mean of the latent field
 */
public record KernelPrior(Kernel kernel, Distribution variance, Distribution length, Distribution mean) {}
