/**
 * The random walks of Polette, Le Maître, Sochala and Gesret, "Change of measure for Bayesian field inversion with
 * hierarchical hyperparameters sampling", and of its slides. All target the same posterior exactly. They are baselines
 * for comparison: each needs tens to thousands of times the solves of the transport sampler.
 */
package sonde.inference.method.baseline;
