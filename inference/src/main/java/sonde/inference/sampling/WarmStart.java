package sonde.inference.sampling;

import java.util.Optional;
import java.util.stream.IntStream;
import sonde.inference.NamedArrays;

/**
 * What a run of part of the data has learnt. It only shortens the way to the posterior of them all.
 *
 * @param draws in the new run's layout, chain after chain. What the old run lacked is at its prior's median.
 * @param state the old run's last, if it had the same plan and the same unknowns
 * @param newShare of the fitted rows
 */
public record WarmStart(double[][] draws, Optional<NamedArrays> state, double newShare) {
    /** So many of the draws, as far apart as they can be. */
    public double[][] spread(int count) {
        return IntStream.range(0, count)
                .mapToObj(k -> draws[(int) ((2L * k + 1) * draws.length / (2L * count))])
                .toArray(double[][]::new);
    }
}
