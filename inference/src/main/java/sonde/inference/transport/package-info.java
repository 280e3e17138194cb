/**
 * The conditional Laplace transport sampler. A linear fit of the model gives the Gaussian posterior of the inputs at any
 * hyperparameters; whitening by it leaves a target that is close to Gaussian throughout, and Crank–Nicolson steps sample
 * that. The density uses the true model, so the fit affects only the speed.
 */
package sonde.inference.transport;
