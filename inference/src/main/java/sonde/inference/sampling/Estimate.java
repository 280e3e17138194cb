package sonde.inference.sampling;

import java.util.function.IntFunction;

/**
 * An approximate answer that a method has before its draws.
 *
 * @param revision grows whenever the estimate changes
 * @param draws makes so many independent draws from it
 */
public record Estimate(int revision, IntFunction<double[][]> draws) {}
