package sonde.ops.chart;

import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.DoubleStream;

/**
 * Contour lines of values at the corners of convex polygons, by marching squares. A polygon with an undefined corner has none.
 *
 * @param corners the numbers of each polygon's points, in order around it
 */
public record Contours(double[][] points, double[] values, int polygons, IntFunction<int[]> corners) {
    private static final int LEVELS = 8;

    /** Round values within a scale, about evenly spaced along it. */
    public static double[] roundLevels(Scale scale) {
        if (!scale.log() || scale.high() > 100 * scale.low()) {
            return scale.ticks(LEVELS).stream().mapToDouble(Scale.Tick::value).toArray();
        }
        double decade = Math.pow(10, Math.floor(Math.log10(scale.low())));
        return DoubleStream.of(decade, 10 * decade, 100 * decade)
                .flatMap(unit -> DoubleStream.of(1, 1.5, 2, 3, 5, 7).map(multiple -> multiple * unit))
                .filter(level -> level > scale.low() && level < scale.high())
                .toArray();
    }

    /** For values at the crossings of a lattice, given with x varying fastest. */
    public static Contours onLattice(double[] x, double[] y, double[] values) {
        double[][] points = new double[values.length][];
        for (int i = 0; i < points.length; i++) {
            points[i] = new double[] {x[i % x.length], y[i / x.length]};
        }
        return new Contours(points, values, (x.length - 1) * (y.length - 1), square -> {
            int first = square + square / (x.length - 1);
            return new int[] {first, first + 1, first + 1 + x.length, first + x.length};
        });
    }

    /** For values in the polygons themselves. Each point takes the mean of those that meet there. */
    public static Contours onCells(double[][] points, double[] byCell, IntFunction<int[]> corners) {
        double[] values = new double[points.length];
        int[] counts = new int[points.length];
        for (int cell = 0; cell < byCell.length; cell++) {
            for (int point : corners.apply(cell)) {
                values[point] += (byCell[cell] - values[point]) / ++counts[point];
            }
        }
        return new Contours(points, values, byCell.length, corners);
    }

    /** The straight pieces of one level, each as x and y of one end and then of the other. */
    public List<double[]> segments(double level) {
        List<double[]> segments = new ArrayList<>();
        for (int polygon = 0; polygon < polygons; polygon++) {
            List<double[]> ends = crossings(corners.apply(polygon), level);
            for (int k = 0; k + 1 < ends.size(); k += 2) {
                segments.add(new double[] {ends.get(k)[0], ends.get(k)[1], ends.get(k + 1)[0], ends.get(k + 1)[1]});
            }
        }
        return segments;
    }

    private List<double[]> crossings(int[] polygon, double level) {
        List<double[]> found = new ArrayList<>(0);
        for (int k = 0; k < polygon.length; k++) {
            int from = polygon[k];
            int to = polygon[(k + 1) % polygon.length];
            if (Double.isNaN(values[from])) {
                return List.of();
            }
            if ((values[from] < level) != (values[to] < level)) {
                double share = (level - values[from]) / (values[to] - values[from]);
                found.add(new double[] {
                    points[from][0] + share * (points[to][0] - points[from][0]),
                    points[from][1] + share * (points[to][1] - points[from][1])
                });
            }
        }
        return found;
    }
}
