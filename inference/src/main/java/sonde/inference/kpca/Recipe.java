package sonde.inference.kpca;

import java.util.OptionalInt;
import sonde.inference.prior.Truncation;

/**
 * How a prior is to be learnt.
 *
 * @param order of the polynomial kernel, 1 being plain PCA; nothing for the Gaussian kernel
 */
public record Recipe(OptionalInt order, Truncation truncation, int chaosOrder) {}
