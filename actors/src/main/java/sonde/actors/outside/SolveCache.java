package sonde.actors.outside;

import java.util.Optional;

/** Stores an outside model's answers by the hash of their input. Any thread may use it. */
public interface SolveCache {
    /** Keeps nothing. */
    SolveCache NONE = key -> Optional.empty();

    Optional<double[]> find(byte[] key);

    default void keep(byte[] key, double[] values) {}

    /** Keeps a failed input for the user, and says where, if it did. */
    default Optional<String> keepFailure(double[] input, String cause) {
        return Optional.empty();
    }
}
