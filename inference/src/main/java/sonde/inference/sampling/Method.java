package sonde.inference.sampling;

import java.util.Optional;
import sonde.inference.NamedArrays;

/**
 * A way to sample, as a pure state machine: from a state it says what work is due, and the work's results give the next
 * state. Whoever drives it may store the state, stop, and ask again later for the same work.
 */
public interface Method {
    /** The state before any work. */
    NamedArrays start();

    Work next(NamedArrays state);

    /** For a method that chooses among others: the name of its choice as of a state. */
    default Optional<String> picked(NamedArrays state) {
        return Optional.empty();
    }
}
