package sonde.inference.method.pickle;

import java.util.OptionalDouble;

/**
 * What a problem says of the method.
 *
 * @param residualVariance in the state's units, squared; nothing to choose it by held-out measurements
 * @param priorRuns the solves that the state's prior is made from
 */
public record PickleOptions(
        Variant variant, OptionalDouble residualVariance, int stateModes, int priorRuns, boolean metropolize) {
    /** Whether a draw owes nothing to the one before. */
    public boolean independent() {
        return variant != Variant.HAMILTONIAN && !metropolize;
    }
}
