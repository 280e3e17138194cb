package sonde.inference.method.tempering;

import java.util.Arrays;
import java.util.Comparator;
import java.util.stream.IntStream;
import org.hipparchus.analysis.interpolation.LinearInterpolator;
import org.hipparchus.analysis.polynomials.PolynomialSplineFunction;

/**
 * Spaces the inverse temperatures so that swaps between all neighbours are rejected equally often, after Syed, Bouchard-Côté, Deligiannidis and
 * Doucet, "Non-reversible parallel tempering".
 */
final class Spacing {
    private static final int MIN_TEMPERATURES = 3;
    private static final int MAX_TEMPERATURES = 32;

    /** Powers span many decades and end at zero, so it is this root of them that is interpolated. */
    private static final double ROOT = 6;

    private Spacing() {}

    /** From 1 down, before anything is known. */
    static double[] first(int count, double hottest) {
        return even(new double[] {1, hottest}, new double[] {1}, count);
    }

    /** Draws cross a ladder most cheaply when about half of its swaps are rejected. */
    static int count(double[] rejections) {
        return (int) Math.min(
                Math.max(Math.ceil(2 * Arrays.stream(rejections).sum()) + 1, MIN_TEMPERATURES), MAX_TEMPERATURES);
    }

    /** Takes the share of swaps that are rejected between each temperature and the next. */
    static double[] even(double[] powers, double[] rejections, int count) {
        double[] barrier = new double[powers.length];
        for (int k = 0; k < rejections.length; k++) {
            barrier[k + 1] = barrier[k] + Math.max(rejections[k], 0.01);
        }
        PolynomialSplineFunction roots = new LinearInterpolator()
                .interpolate(barrier, Arrays.stream(powers).map(Spacing::root).toArray());
        return IntStream.range(0, count)
                .mapToDouble(k -> k == 0
                        ? 1
                        : k == count - 1
                                ? powers[rejections.length]
                                : StrictMath.pow(roots.value(barrier[rejections.length] * k / (count - 1)), ROOT))
                .toArray();
    }

    /** The index of the power that is most like another. */
    static int nearest(double[] powers, double power) {
        return IntStream.range(0, powers.length)
                .boxed()
                .min(Comparator.comparingDouble(k -> Math.abs(root(powers[k]) - root(power))))
                .orElseThrow();
    }

    private static double root(double power) {
        return StrictMath.pow(power, 1 / ROOT);
    }
}
