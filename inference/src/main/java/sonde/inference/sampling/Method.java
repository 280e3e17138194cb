package sonde.inference.sampling;

import sonde.inference.NamedArrays;

/**
 * A way to sample, as a pure state machine: from a state it says what work is due, and the work's results give the next
 * state. Whoever drives it may store the state, stop, and ask again later for the same work.
 */
public interface Method {
    /** The state before any work. */
    NamedArrays start();

    Work next(NamedArrays state);
}
