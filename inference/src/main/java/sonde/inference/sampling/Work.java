package sonde.inference.sampling;

import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import sonde.inference.NamedArrays;
import sonde.inference.Warning;

/** What a {@link Method} needs done next. */
public sealed interface Work {
    /** What the method has to tell the user by now. */
    default List<Warning> warnings() {
        return List.of();
    }

    /** Solve the true model at these inputs, and give the predictions, in order, to {@code then}. */
    record Solve(double[][] inputs, Function<double[][], NamedArrays> then) implements Work {
        /** A change of state that needs no solves. */
        public static Solve nothing(Supplier<NamedArrays> then) {
            return new Solve(new double[0][], none -> then.get());
        }
    }

    /** Work that runs the chains. */
    sealed interface Walk extends Work {
        Sampler sampler();
    }

    /** Run the chains for a window whose draws only serve {@code then}. */
    record WarmUp(Sampler sampler, int steps, Function<Window, NamedArrays> then) implements Walk {}

    /**
     * Run the chains until the stop rule is met.
     *
     * @param epoch from 1; a change of target or kernel opens a new one, and results use only the last
     * @param affordableSteps the most that a budget allows
     */
    record Sample(Sampler sampler, int epoch, List<Warning> warnings, long affordableSteps, Audit audit)
            implements Walk {
        /** The one epoch of a method on the true model. */
        public Sample(Sampler sampler, List<Warning> warnings) {
            this(sampler, 1, warnings, Long.MAX_VALUE, Audit.NONE);
        }
    }

    /** A check on the draws when sampling stops. If the state that it leads to has other work, the run goes on. */
    @FunctionalInterface
    interface Audit {
        Audit NONE = (draws, step, reached) -> Optional.empty();

        /**
         * The solves that are still due.
         *
         * @param mixed whether the chains have mixed well enough for a failed check to mean something
         */
        Optional<Solve> due(Draws draws, long step, boolean mixed);
    }

    /** What a warm-up window produced: its draws, and every chain's last state. */
    record Window(Draws draws, double[][] states) {}
}
