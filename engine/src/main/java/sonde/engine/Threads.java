package sonde.engine;

import java.util.concurrent.ForkJoinPool;
import java.util.stream.IntStream;
import sonde.inference.Parallel;

/** Lends a fixed number of threads to work outside the actors. */
public final class Threads {
    private Threads() {}

    public static Parallel all() {
        return of(Runtime.getRuntime().availableProcessors());
    }

    public static Parallel of(int threads) {
        return (count, task) -> {
            ForkJoinPool pool = new ForkJoinPool(threads);
            try {
                pool.submit(() -> IntStream.range(0, count).parallel().forEach(task))
                        .join();
            } finally {
                pool.shutdown();
            }
        };
    }
}
