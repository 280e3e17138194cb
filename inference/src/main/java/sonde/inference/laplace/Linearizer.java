package sonde.inference.laplace;

import java.util.Optional;
import java.util.function.BiFunction;
import sonde.inference.NamedArrays;
import sonde.inference.sampling.Work;

/** The first stage of an approximate method: it spends solves on finding a linear model where the posterior is. */
public interface Linearizer {
    NamedArrays start(NamedArrays state);

    /** The next round, of at most so many solves; nothing once it is done, or can afford no more. */
    Optional<Work.Solve> next(NamedArrays state, long left);

    /** Gives the linear model, and the Gaussian that goes with it, to {@code then}. */
    Work.Solve finish(NamedArrays state, BiFunction<Linearization, LaplaceApproximation, NamedArrays> then);

    /** Whether it ended while it was still gaining much. */
    boolean wasCutShort(NamedArrays state);

    /** A first state whose search begins at a draw instead; nothing if it cannot use one. */
    default Optional<NamedArrays> startNear(NamedArrays first, double[] draw) {
        return Optional.empty();
    }
}
