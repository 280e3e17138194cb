package sonde.inference.sampling;

import java.util.List;
import java.util.function.Function;
import sonde.inference.NamedArrays;
import sonde.inference.Warning;

/** What a {@link Method} needs done next. */
public sealed interface Work {
    /** What the method has to tell the user by now. */
    default List<Warning> warnings() {
        return List.of();
    }

    /** Solve the true model at these inputs, and give the predictions, in order, to {@code then}. */
    record Solve(double[][] inputs, Function<double[][], NamedArrays> then) implements Work {}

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
     */
    record Sample(Sampler sampler, int epoch, List<Warning> warnings) implements Walk {}

    /** What a warm-up window produced: its draws, and every chain's last state. */
    record Window(Draws draws, double[][] states) {}
}
