/**
 * Samplers in the coordinates of the conditional Laplace transport. A linear fit of the model gives the Gaussian posterior of the
 * inputs at any hyperparameters, and whitening by it leaves a target that is close to a standard normal throughout.
 */
package sonde.inference.method.transport;
