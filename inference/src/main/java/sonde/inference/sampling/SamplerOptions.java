package sonde.inference.sampling;

import java.util.Arrays;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;

/**
 * What a user may set by hand, to run a sampler as a paper does.
 *
 * @param warmUp the steps that each chain takes before its draws count
 * @param stepSize the first step size
 * @param adapts whether warm-up tunes the proposal
 * @param interval the steps between a random walk's adaptations
 * @param start the value of every ξ at the start, in place of dispersed starts about the mode
 * @param solves a budget of true solves
 */
public record SamplerOptions(
        OptionalInt warmUp,
        OptionalDouble stepSize,
        boolean adapts,
        OptionalInt interval,
        OptionalDouble start,
        OptionalLong solves) {
    public static final SamplerOptions AUTOMATIC = new SamplerOptions(
            OptionalInt.empty(),
            OptionalDouble.empty(),
            true,
            OptionalInt.empty(),
            OptionalDouble.empty(),
            OptionalLong.empty());

    /** Sets ξ in some starting draws, if the user has said where it starts. */
    public double[][] placed(double[][] draws, int modes) {
        start.ifPresent(value -> Arrays.stream(draws).forEach(draw -> Arrays.fill(draw, 0, modes, value)));
        return draws;
    }

    public SamplerOptions withSolves(OptionalLong other) {
        return new SamplerOptions(warmUp, stepSize, adapts, interval, start, other);
    }

    /** Whether the user has left warm-up to Sonde. */
    public boolean isAutomatic() {
        return adapts && warmUp.isEmpty();
    }
}
