package sonde.formats.problem;

import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.DoubleStream;
import sonde.formats.InputException;
import sonde.inference.Figures;
import sonde.inference.field.Axis;

/**
 * The straight line on the map along which a section runs.
 *
 * @param x a point of the line
 * @param dx its direction, of length 1
 * @param start the section's x at that point
 * @param length from the first sensor to the last
 */
record SurveyLine(double x, double y, double dx, double dy, double start, double length) {
    /** How far a sensor may be from the line, as a share of its length. */
    private static final double MAX_OFFSET = 0.05;

    /** Sensors whose y varies by less than this share of their x's range keep their x. */
    private static final double ALONG_X = 0.01;

    /** A line may overrun the field by this share of its length: a crooked line's ends move when it is straightened. */
    private static final double OVERRUN = 1e-3;

    /** The line of least squares through some sensors. Its first keeps the coordinate along which it mostly runs, if the field then holds it. */
    static SurveyLine through(List<double[]> sensors, Axis across, String file) {
        DoubleSummaryStatistics xs = statistics(sensors, point -> point[0]);
        DoubleSummaryStatistics ys = statistics(sensors, point -> point[1]);
        double width = xs.getMax() - xs.getMin();
        if (ys.getMax() - ys.getMin() <= ALONG_X * width) {
            return new SurveyLine(0, ys.getAverage(), 1, 0, 0, width);
        }
        double x = xs.getAverage();
        double y = ys.getAverage();
        double angle = 0.5
                * StrictMath.atan2(
                        2
                                * statistics(sensors, point -> (point[0] - x) * (point[1] - y))
                                        .getSum(),
                        statistics(sensors, point -> (point[0] - x) * (point[0] - x) - (point[1] - y) * (point[1] - y))
                                .getSum());
        double sign = angle < -Math.PI / 4 ? -1 : 1;
        double dx = sign * StrictMath.cos(angle);
        double dy = sign * StrictMath.sin(angle);
        SurveyLine centred = new SurveyLine(x, y, dx, dy, 0, 0);
        DoubleSummaryStatistics along = statistics(sensors, centred::along);
        double length = along.getMax() - along.getMin();
        double[] first = {x + along.getMin() * dx, y + along.getMin() * dy};
        new SurveyLine(x, y, dx, dy, 0, length).requireNear(sensors, file);
        int main = Math.abs(dx) >= Math.abs(dy) ? 0 : 1;
        double start = DoubleStream.of(first[main], 0, first[1 - main])
                .filter(from ->
                        from >= across.from() - OVERRUN * length && from + length <= across.to() + OVERRUN * length)
                .findFirst()
                .orElseThrow(
                        () -> new InputException(
                                file,
                                "the sensors lie along a line " + Figures.rounded(length, 6)
                                        + " long, across x and y. A section's x is the distance along it, so field.x must reach from 0 to that"));
        return new SurveyLine(first[0], first[1], dx, dy, start, length);
    }

    private static DoubleSummaryStatistics statistics(List<double[]> points, ToDoubleFunction<double[]> figure) {
        return points.stream().mapToDouble(figure).summaryStatistics();
    }

    void requireNear(List<double[]> sensors, String file) {
        if (farthest(sensors) > MAX_OFFSET * length) {
            throw new InputException(
                    file,
                    "the sensors differ in y as well as x, and lie up to " + Figures.rounded(farthest(sensors), 3)
                            + " from a straight line "
                            + Figures.brief(length)
                            + " long, so no section holds them. Invert each line by itself, with its sensors"
                            + " projected onto it, or give [field] the axis z alone, which uses their true offsets");
        }
    }

    private double farthest(List<double[]> sensors) {
        return statistics(sensors, point -> Math.abs((point[1] - y) * dx - (point[0] - x) * dy))
                .getMax();
    }

    private double along(double[] point) {
        return start + (point[0] - x) * dx + (point[1] - y) * dy;
    }

    /** A point's x in the section. */
    double position(double[] point, Axis across) {
        double position = along(point);
        double inside = Math.max(across.from(), Math.min(position, across.to()));
        return dy != 0 && Math.abs(inside - position) <= OVERRUN * length ? inside : position;
    }

    /** Says what was done to some sensors; empty if none has moved. */
    String describe(List<double[]> sensors) {
        if (dy == 0 && farthest(sensors) <= 1e-9 * length) {
            return "";
        }
        return "the sensors differ in y, so they are projected onto a straight line, from which they lie up to "
                + Figures.rounded(farthest(sensors) < 1e-9 * length ? 0 : farthest(sensors), 3) + ". "
                + (dy == 0
                        ? "It runs along x."
                        : "The section's x is the distance along it, from " + Figures.full(tidy(start)) + " at ("
                                + Figures.full(tidy(x)) + ", "
                                + Figures.full(tidy(y)) + ") to " + Figures.full(tidy(start + length)) + " at ("
                                + Figures.full(tidy(x + length * dx)) + ", " + Figures.full(tidy(y + length * dy))
                                + ").");
    }

    /** Rounded to about a ten-thousandth of the line. */
    private double tidy(double coordinate) {
        double step = Math.pow(10, Math.floor(Math.log10(length)) - 4);
        return Math.rint(coordinate / step) * step + 0.0;
    }
}
