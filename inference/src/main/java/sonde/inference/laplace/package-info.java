/**
 * Gaussian approximations: the one Gauss–Newton solver, and the two reparameterizations that whiten the posterior of the inputs
 * at any hyperparameters. Samplers use the true model in their density, so an approximation here affects only their speed.
 */
package sonde.inference.laplace;
