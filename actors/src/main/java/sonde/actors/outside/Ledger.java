package sonde.actors.outside;

import java.util.Optional;

/** Where the answers of an outside model are kept, by the hash of what was asked. Any thread may use it. */
public interface Ledger {
    /** Keeps nothing. */
    Ledger NONE = key -> Optional.empty();

    Optional<double[]> find(byte[] key);

    default void keep(byte[] key, double[] values) {}

    /** Keeps a failed input for the user, and says where, if it did. */
    default Optional<String> keepFailure(double[] input, String cause) {
        return Optional.empty();
    }
}
