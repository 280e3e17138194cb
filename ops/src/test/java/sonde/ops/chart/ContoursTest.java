package sonde.ops.chart;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ContoursTest {
    private static final double[] X =
            IntStream.rangeClosed(-20, 20).mapToDouble(i -> i / 10.0).toArray();
    private static final double[] Y =
            IntStream.rangeClosed(-12, 12).mapToDouble(i -> i / 8.0).toArray();

    private static double[] cone(double hiddenBelow) {
        return IntStream.range(0, X.length * Y.length)
                .mapToDouble(
                        i -> Y[i / X.length] < hiddenBelow ? Double.NaN : Math.hypot(X[i % X.length], Y[i / X.length]))
                .toArray();
    }

    private static double length(List<double[]> segments) {
        return segments.stream()
                .mapToDouble(s -> Math.hypot(s[2] - s[0], s[3] - s[1]))
                .sum();
    }

    /** Linear interpolation over a spacing h misses a unit circle by at most h²/8. */
    @Test
    void aConesContourIsACircleWhichStopsAtUndefinedValues() {
        List<double[]> circle = Contours.onLattice(X, Y, cone(-9)).segments(1.01);
        assertThat(circle).allSatisfy(s -> assertThat(Math.hypot(s[0], s[1])).isCloseTo(1.01, within(0.002)));
        assertThat(length(circle)).isCloseTo(2 * Math.PI * 1.01, within(0.02));
        assertThat(length(Contours.onLattice(X, Y, cone(0)).segments(1.01)))
                .isCloseTo(length(circle) / 2, within(1e-9));
    }

    @Test
    void cellValuesAreAveragedToThePointsBetweenThem() {
        double[][] points = {{0, 0}, {1, 0}, {2, 0}, {0, 1}, {1, 1}, {2, 1}};
        assertThat(Contours.onCells(points, new double[] {0, 4}, cell -> new int[] {cell, cell + 1, cell + 4, cell + 3})
                        .segments(3))
                .containsExactly(new double[] {1.5, 0, 1.5, 1});
    }
}
