/**
 * The interfaces between a method and whoever drives it. A {@link sonde.inference.sampling.Method} says what work is due; a
 * {@link sonde.inference.sampling.MarkovKernel} moves chains through three stages: proposal, reparameterization and evaluation.
 */
package sonde.inference.sampling;
