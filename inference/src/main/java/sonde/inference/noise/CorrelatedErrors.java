package sonde.inference.noise;

import sonde.inference.posterior.Parameter;

/**
 * Errors with the covariance sd² exp(−|Δ| / length) along each of some series of rows, such as a shot's gather.
 *
 * @param seriesOfRow -1 for a row that has none of these errors
 * @param positions by row, its place along its series
 */
public record CorrelatedErrors(Parameter sd, Parameter length, int[] seriesOfRow, double[] positions) {}
