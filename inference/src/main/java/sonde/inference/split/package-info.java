/**
 * The sampler for hundreds of modes. It has the transport sampler's coordinates, but keeps only the directions that the data
 * inform, and moves the field and the hyperparameters in turn. So most rounds reuse a factorisation, and cost the square of
 * the modes and not their cube. The density uses the true model, so the fit affects only the speed.
 */
package sonde.inference.split;
