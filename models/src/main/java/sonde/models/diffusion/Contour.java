package sonde.models.diffusion;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Inverts a Laplace transform for a span of times by the trapezoid rule on a hyperbola, with the parameters of Weideman
 * and Trefethen, "Parabolic and hyperbolic contours for computing the Bromwich integral". A dozen or so complex solves
 * serve all the times, with no time steps to align with the data.
 *
 * @param rows the data that it serves
 */
record Contour(int[] rows, List<Point> points) {
    private static final double WIDEST_RATIO = 40;
    /** The quadrature's error, as a share of the boundary values: below that of the mesh. */
    private static final double ERROR = 1e-5;
    /** The asymptotes' angle from the vertical; within 1% of the best rate for the wide spans, where it matters. */
    private static final double ANGLE = 1.0;

    /**
     * One node z. With V the transform times z, a datum gains Re V × ofReal + Im V × ofImaginary.
     *
     * @param ofReal in the order of {@code rows}; likewise {@code ofImaginary}
     */
    record Point(double real, double imaginary, double[] ofReal, double[] ofImaginary) {}

    /** Contours for all the positive times. */
    static List<Contour> covering(double[] times) {
        int[] order = IntStream.range(0, times.length)
                .filter(row -> times[row] > 0)
                .boxed()
                .sorted(Comparator.comparingDouble(row -> times[row]))
                .mapToInt(row -> row)
                .toArray();
        List<Contour> contours = new ArrayList<>();
        int first = 0;
        while (first < order.length) {
            int end = first;
            while (end < order.length && times[order[end]] <= WIDEST_RATIO * times[order[first]]) {
                end++;
            }
            int[] rows = Arrays.copyOfRange(order, first, end);
            contours.add(new Contour(
                    rows,
                    points(Arrays.stream(rows).mapToDouble(row -> times[row]).toArray())));
            first = end;
        }
        return contours;
    }

    /** Takes ascending times. By symmetry only the upper half of the hyperbola is needed. */
    private static List<Point> points(double[] times) {
        double latest = times[times.length - 1];
        double sin = StrictMath.sin(ANGLE);
        double cos = StrictMath.cos(ANGLE);
        double coshOfEnd =
                ((Math.PI - 2 * ANGLE) * latest / times[0] + 4 * ANGLE - Math.PI) / ((4 * ANGLE - Math.PI) * sin);
        double end = StrictMath.log(coshOfEnd + Math.sqrt(coshOfEnd * coshOfEnd - 1));
        int count = (int) Math.ceil(-StrictMath.log(ERROR) * end / (Math.PI * (Math.PI - 2 * ANGLE)));
        double scale = Math.PI * (4 * ANGLE - Math.PI) * count / (end * latest);
        List<Point> points = new ArrayList<>();
        for (int k = 0; k <= count; k++) {
            double cosh = StrictMath.cosh(k * end / count);
            double sinh = StrictMath.sinh(k * end / count);
            double real = 1 - sin * cosh;
            double imaginary = cos * sinh;
            // The weight is the rule's times z′/z times exp(z t), kept as a modulus and a phase.
            double weight = (k == 0 ? 0.5 : 1)
                    * end
                    / count
                    / Math.PI
                    * StrictMath.hypot(sin * sinh, cos * cosh)
                    / StrictMath.hypot(real, imaginary);
            double phase = StrictMath.atan2(cos * cosh, -sin * sinh) - StrictMath.atan2(imaginary, real);
            Point point =
                    new Point(scale * real, scale * imaginary, new double[times.length], new double[times.length]);
            for (int i = 0; i < times.length; i++) {
                double modulus = weight * StrictMath.exp(point.real() * times[i]);
                point.ofReal()[i] = modulus * StrictMath.sin(phase + point.imaginary() * times[i]);
                point.ofImaginary()[i] = modulus * StrictMath.cos(phase + point.imaginary() * times[i]);
            }
            points.add(point);
        }
        return points;
    }
}
