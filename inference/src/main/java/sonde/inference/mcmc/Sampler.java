package sonde.inference.mcmc;

import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import sonde.inference.NamedArrays;
import sonde.inference.RandomStream;
import sonde.inference.posterior.Layout;
import sonde.inference.sampling.MarkovKernel;
import sonde.inference.sampling.Report;
import sonde.inference.sampling.Work;

/**
 * A family of kernels, and the way to tune one. {@link AdaptiveMcmc} makes a method of it.
 *
 * <p>A <em>tuning</em> is all that picks one kernel of the family. It holds the chains' draws as {@link #STARTS}.
 */
public interface Sampler {
    String STARTS = "starts";

    /** The power that a tuning's likelihood is raised to, if not 1. */
    String INVERSE_TEMPERATURE = "power";

    /** The flag of a tuning whose search found several modes. */
    String MULTIMODAL = "rivalled";

    /** The state from which {@link #initialize} begins. */
    NamedArrays start();

    /** The same, with its search beginning at a draw that fits part of the data; nothing if it cannot use one. */
    default Optional<NamedArrays> startNear(double[] draw) {
        return Optional.empty();
    }

    /** Another run's tuning, without what holds only for that run's data, given some of its draws. */
    default NamedArrays carriedOver(NamedArrays tuning, double[][] draws) {
        return tuning;
    }

    /** The next solves on the way to a first tuning, which is the first state that has {@link #STARTS}. */
    Work.Solve initialize(NamedArrays state);

    /**
     * The kernel of a tuning.
     *
     * @param windowSteps the length of the window in which it adapts; zero if it does not
     */
    MarkovKernel kernel(NamedArrays tuning, Supplier<RandomStream> streams, int windowSteps);

    /** The tuning with the chains where a window left them. */
    default NamedArrays withStarts(NamedArrays tuning, WindowSummary window, Layout layout) {
        return tuning.withRows(STARTS, window.ends(layout));
    }

    /** In the order that they are applied. */
    List<Adaptation> adaptations();

    WindowSchedule schedule(NamedArrays tuning);

    /** Of a tuning, or of a state before one. */
    Report report(NamedArrays state);

    /** The tuning that the first release stored, in today's layout but for its starts, given the chains' draws. */
    NamedArrays migrate(NamedArrays tuning, double[][] draws);
}
