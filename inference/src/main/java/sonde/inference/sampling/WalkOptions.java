package sonde.inference.sampling;

import java.util.OptionalDouble;
import java.util.OptionalInt;

/**
 * What a user may set by hand, to run a sampler as a paper does.
 *
 * @param warmUp the steps that each chain takes before its draws count
 * @param stepSize the first step size
 * @param adapts whether warm-up tunes the proposal
 * @param interval the steps between a random walk's adaptations
 * @param start the value of every ξ at the start, in place of dispersed starts about the mode
 */
public record WalkOptions(
        OptionalInt warmUp, OptionalDouble stepSize, boolean adapts, OptionalInt interval, OptionalDouble start) {
    public static final WalkOptions AUTOMATIC = new WalkOptions(
            OptionalInt.empty(), OptionalDouble.empty(), true, OptionalInt.empty(), OptionalDouble.empty());
}
