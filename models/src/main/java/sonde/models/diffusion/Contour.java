package sonde.models.diffusion;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Inverts a Laplace transform for a span of times by the trapezoid rule on a hyperbola, with the parameters of Weideman
 * and Trefethen, "Parabolic and hyperbolic contours for computing the Bromwich integral". A dozen or so complex solves
 * serve all the times, with no time steps to align with the data.
 *
 * @param z its points, the farthest from zero last
 */
record Contour(Phasors z, List<Readings> readings) {
    private static final double WIDEST_RATIO = 40;

    /** The quadrature's error, as a share of the boundary values: below that of the mesh. */
    private static final double ERROR = 1e-5;

    /** The asymptotes' angle from the vertical; within 1% of the best rate for the wide spans, where it matters. */
    private static final double ANGLE = 1.0;

    /**
     * The data that the contour serves at one station.
     *
     * @param weights by row, those of Re V at each point and then of Im V, V being the transform times z
     */
    record Readings(int station, int[] rows, double[] weights) {}

    /** Contours for all the positive times. */
    static List<Contour> covering(double[] times, int[] stations) {
        List<Integer> order = IntStream.range(0, times.length)
                .filter(row -> times[row] > 0)
                .boxed()
                .sorted(Comparator.comparingDouble(row -> times[row]))
                .toList();
        List<Contour> contours = new ArrayList<>();
        int first = 0;
        while (first < order.size()) {
            double earliest = times[order.get(first)];
            int end = first;
            while (end < order.size() && times[order.get(end)] <= WIDEST_RATIO * earliest) {
                end++;
            }
            Rule rule = Rule.spanning(earliest, times[order.get(end - 1)]);
            List<Readings> readings = new ArrayList<>();
            order.subList(first, end).stream()
                    .collect(Collectors.groupingBy(row -> stations[row], TreeMap::new, Collectors.toList()))
                    .forEach((station, rows) -> readings.add(new Readings(
                            station,
                            rows.stream().mapToInt(row -> row).toArray(),
                            rows.stream()
                                    .flatMapToDouble(row -> Arrays.stream(rule.weights(times[row])))
                                    .toArray())));
            contours.add(new Contour(rule.z(), readings));
            first = end;
        }
        return contours;
    }

    int points() {
        return z.real().length;
    }

    int mostRows() {
        return readings.stream().mapToInt(some -> some.rows().length).max().orElseThrow();
    }

    /** A point's weight is the trapezoid rule's times z′/z, kept as a modulus and a phase, times exp(z t). */
    private record Rule(Phasors z, double[] moduli, double[] phases) {
        /** By symmetry only the upper half of the hyperbola is needed. */
        static Rule spanning(double earliest, double latest) {
            double sin = StrictMath.sin(ANGLE);
            double cos = StrictMath.cos(ANGLE);
            double coshOfEnd =
                    ((Math.PI - 2 * ANGLE) * latest / earliest + 4 * ANGLE - Math.PI) / ((4 * ANGLE - Math.PI) * sin);
            double end = StrictMath.log(coshOfEnd + Math.sqrt(coshOfEnd * coshOfEnd - 1));
            int count = (int) Math.ceil(-StrictMath.log(ERROR) * end / (Math.PI * (Math.PI - 2 * ANGLE)));
            double scale = Math.PI * (4 * ANGLE - Math.PI) * count / (end * latest);
            Rule rule = new Rule(new Phasors(count + 1), new double[count + 1], new double[count + 1]);
            for (int k = 0; k <= count; k++) {
                double cosh = StrictMath.cosh(k * end / count);
                double sinh = StrictMath.sinh(k * end / count);
                double real = 1 - sin * cosh;
                double imaginary = cos * sinh;
                rule.z.real()[k] = scale * real;
                rule.z.imaginary()[k] = scale * imaginary;
                rule.moduli[k] = (k == 0 ? 0.5 : 1)
                        * end
                        / count
                        / Math.PI
                        * StrictMath.hypot(sin * sinh, cos * cosh)
                        / StrictMath.hypot(real, imaginary);
                rule.phases[k] = StrictMath.atan2(cos * cosh, -sin * sinh) - StrictMath.atan2(imaginary, real);
            }
            return rule;
        }

        double[] weights(double time) {
            double[] weights = new double[2 * moduli.length];
            for (int k = 0; k < moduli.length; k++) {
                double modulus = moduli[k] * StrictMath.exp(z.real()[k] * time);
                weights[k] = modulus * StrictMath.sin(phases[k] + z.imaginary()[k] * time);
                weights[moduli.length + k] = modulus * StrictMath.cos(phases[k] + z.imaginary()[k] * time);
            }
            return weights;
        }
    }
}
