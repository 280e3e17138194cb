/** Runs Sonde from a Java program. Start from {@link sonde.engine.api.InverseProblem}. */
package sonde.engine.api;
