package sonde.tests.contract;

import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/** Central finite differences. */
final class Differences {
    private static final double STEP = 1e-5;

    private Differences() {}

    /** By the first so many entries of a point. */
    static double[] gradient(ToDoubleFunction<double[]> function, double[] point, int size) {
        return IntStream.range(0, size)
                .mapToDouble(i -> {
                    double[] moved = point.clone();
                    moved[i] += STEP;
                    double above = function.applyAsDouble(moved);
                    moved[i] -= 2 * STEP;
                    return (above - function.applyAsDouble(moved)) / (2 * STEP);
                })
                .toArray();
    }
}
