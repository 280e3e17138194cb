package sonde.inference.mcmc;

import java.util.Optional;
import sonde.inference.NamedArrays;
import sonde.inference.sampling.Work;

/** Tunes one aspect of a kernel after each window of warm-up. All of its memory is in the tuning. */
public interface Adaptation {
    NamedArrays update(NamedArrays tuning, WindowSummary window);

    /** The solves that it still needs after {@link #update}, whose results change the tuning further. */
    default Optional<Work.Solve> due(NamedArrays tuning) {
        return Optional.empty();
    }
}
