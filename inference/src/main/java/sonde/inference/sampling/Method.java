package sonde.inference.sampling;

import java.util.Optional;
import sonde.inference.NamedArrays;

/**
 * A way to infer, as a state machine: from a state it says what work is due, and the work's results give the next state.
 * Whoever drives it may store the state, stop, and ask again later for the same work.
 */
public interface Method {
    /** The state before any work. */
    NamedArrays start();

    /** A first state that uses what a run of part of the data has learnt; nothing if this method can use none of it. */
    default Optional<NamedArrays> startFrom(WarmStart earlier) {
        return Optional.empty();
    }

    Work next(NamedArrays state);

    /** What users are told of a state. It is cheap, and starts no solve. */
    Report report(NamedArrays state);

    /**
     * Brings a state that an earlier version stored up to date, and refuses one from a later version. An unfinished warm-up may
     * start again.
     *
     * @param draws each chain's last draw if sampling has begun, and otherwise none
     * @return nothing if the state is current. Otherwise the chains go on from their draws alone.
     */
    Optional<NamedArrays> migrate(NamedArrays stored, double[][] draws);
}
