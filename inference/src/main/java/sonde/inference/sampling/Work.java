package sonde.inference.sampling;

import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import sonde.inference.NamedArrays;
import sonde.inference.diagnostics.Draws;

/** What a {@link Method} needs done next. */
public sealed interface Work {
    /**
     * Solve the true models at these inputs, and give the predictions, in order, to {@code then}.
     *
     * @param withJacobians whether each point's predictions are followed by their derivatives, by input and then row
     */
    record Solve(double[][] inputs, boolean withJacobians, Function<double[][], NamedArrays> then) implements Work {
        public Solve(double[][] inputs, Function<double[][], NamedArrays> then) {
            this(inputs, false, then);
        }

        /** A change of state that needs no solves. */
        public static Solve nothing(Supplier<NamedArrays> then) {
            return new Solve(new double[0][], none -> then.get());
        }

        /** The same solves, with the state that they lead to changed further. */
        public Solve andThen(UnaryOperator<NamedArrays> change) {
            return new Solve(inputs, withJacobians, then.andThen(change));
        }
    }

    /** Work that runs the chains. */
    sealed interface Walk extends Work {
        MarkovKernel kernel();

        /** Each chain's first draw, or its whole state. */
        double[][] starts();
    }

    /** Run the chains for a window whose draws only serve {@code then}. */
    record WarmUp(MarkovKernel kernel, double[][] starts, int steps, Function<Window, NamedArrays> then)
            implements Walk {}

    /**
     * Run the chains until the stop rule is met.
     *
     * @param epoch from 1; a change of target or kernel opens a new one, and results use only the last
     * @param affordableSteps the most that a budget allows
     */
    record Sample(MarkovKernel kernel, double[][] starts, int epoch, long affordableSteps, Audit audit)
            implements Walk {
        /** The one epoch of a method on the true model. */
        public Sample(MarkovKernel kernel, double[][] starts) {
            this(kernel, starts, 1, Long.MAX_VALUE, Audit.NONE);
        }
    }

    /**
     * End the run with an ensemble of equally weighted draws that are not chains. They are stored as if dealt out to the chains in
     * turn, so their number is a multiple of the chains.
     */
    record Finish(Supplier<double[][]> members, int epoch) implements Work {}

    /** The same work of a method within another, whose state holds the inner one's. */
    default Work within(UnaryOperator<NamedArrays> outer) {
        if (this instanceof WarmUp warmUp) {
            return new WarmUp(
                    warmUp.kernel(),
                    warmUp.starts(),
                    warmUp.steps(),
                    warmUp.then().andThen(outer));
        }
        return this instanceof Solve solve ? solve.andThen(outer) : this;
    }

    /** A check on the draws when sampling stops. If the state that it leads to has other work, the run goes on. */
    @FunctionalInterface
    interface Audit {
        Audit NONE = (draws, step, mixed) -> Optional.empty();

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
