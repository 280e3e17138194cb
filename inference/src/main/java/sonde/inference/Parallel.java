package sonde.inference;

import java.util.function.IntConsumer;
import java.util.stream.IntStream;

/** Runs independent tasks on threads that the caller owns. */
@FunctionalInterface
public interface Parallel {
    Parallel SERIAL = (count, task) -> IntStream.range(0, count).forEach(task);

    /** Runs tasks 0 to {@code count - 1} in any order, and returns when all have ended. */
    void forEach(int count, IntConsumer task);
}
