package sonde.inference;

import java.util.Arrays;
import java.util.function.IntConsumer;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/** Runs independent tasks on threads that the caller owns. */
@FunctionalInterface
public interface Parallel {
    Parallel SERIAL = (count, task) -> IntStream.range(0, count).forEach(task);

    /** Runs tasks 0 to {@code count - 1} in any order, and returns when all have ended. */
    void forEach(int count, IntConsumer task);

    /** Cuts rows into as many slices, maps each as a task, and joins the results in order. */
    default double[][] mapSlices(double[][] rows, int slices, UnaryOperator<double[][]> function) {
        double[][] results = new double[rows.length][];
        forEach(slices, slice -> {
            int from = slice * rows.length / slices;
            int to = (slice + 1) * rows.length / slices;
            System.arraycopy(function.apply(Arrays.copyOfRange(rows, from, to)), 0, results, from, to - from);
        });
        return results;
    }
}
