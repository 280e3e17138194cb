/** The Markov kernels, and the one warm-up that tunes them. Methods are compositions of these. */
package sonde.inference.mcmc;
