package sonde.engine;

import java.util.Arrays;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntConsumer;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import sonde.inference.Parallel;

/** Runs the tasks of a run's results, reports their progress, and stops between tasks once the watchdog has given them up. */
public record WatchedParallel(Parallel threads, Watchdog watchdog) implements Parallel {
    private static final int MIN_BATCH = 16;
    private static final int MAX_BATCHES = 128;
    private static final int UNWATCHED_SLICES = 8;

    @Override
    public void forEach(int count, IntConsumer task) {
        AtomicInteger done = new AtomicInteger();
        threads.forEach(count, index -> {
            watchdog.advance((double) done.get() / count);
            task.accept(index);
            done.incrementAndGet();
        });
    }

    /** Solves the model for each of some draws. Under a watchdog, a draw for which no time is left gets a row of NaN. */
    public static double[][] solveEach(Parallel parallel, double[][] draws, UnaryOperator<double[][]> solve) {
        return parallel instanceof WatchedParallel watched
                ? watched.solveInBatches(draws, solve)
                : parallel.mapSlices(draws, UNWATCHED_SLICES, solve);
    }

    /** Each batch is spread evenly over the draws, so those that are solved are a fair sample however few they are. */
    private double[][] solveInBatches(double[][] draws, UnaryOperator<double[][]> solve) {
        int batches = Math.min((draws.length + MIN_BATCH - 1) / MIN_BATCH, MAX_BATCHES);
        double[][] solved = new double[draws.length][];
        AtomicInteger next = new AtomicInteger();
        forEach(batches, any -> {
            int batch = next.getAndIncrement();
            if (batch == 0 || !watchdog.cutsResultsShort()) {
                double[][] some = solve.apply(IntStream.iterate(batch, k -> k < draws.length, k -> k + batches)
                        .mapToObj(k -> draws[k])
                        .toArray(double[][]::new));
                for (int i = 0; i < some.length; i++) {
                    solved[batch + i * batches] = some[i];
                }
            }
        });
        double[] unsolved = new double[draws.length == 0 ? 0 : solved[0].length];
        Arrays.fill(unsolved, Double.NaN);
        Arrays.setAll(solved, k -> solved[k] == null ? unsolved : solved[k]);
        return solved;
    }
}
