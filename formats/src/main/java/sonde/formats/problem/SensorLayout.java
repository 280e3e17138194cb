package sonde.formats.problem;

import java.util.Arrays;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.stream.IntStream;
import sonde.inference.diagnostics.Sample;

/** The distinct places of a survey's sensors, each an x and a z, in order along x and then down. */
record SensorLayout(List<double[]> places) {
    /** A step between neighbours that is steeper than this goes down a borehole. */
    private static final double SHEER = 3;

    static SensorLayout of(List<double[]> sensors) {
        return new SensorLayout(sensors.stream()
                .map(sensor -> List.of(sensor[0] + 0.0, sensor[1] + 0.0))
                .distinct()
                .map(place -> new double[] {place.get(0), place.get(1)})
                .sorted(Comparator.<double[]>comparingDouble(place -> place[0]).thenComparingDouble(place -> place[1]))
                .toList());
    }

    DoubleSummaryStatistics along(int axis) {
        return places.stream().mapToDouble(place -> place[axis]).summaryStatistics();
    }

    private boolean isSheer(int step) {
        double[] from = places.get(step);
        double[] to = places.get(step + 1);
        return Math.abs(to[1] - from[1]) > SHEER * (to[0] - from[0]);
    }

    /** One or two sheer steps may be shots that were buried beside a geophone. */
    boolean hasBoreholes() {
        long sheer = IntStream.range(0, places.size() - 1).filter(this::isSheer).count();
        return sheer > 2 && sheer > places.size() / 8 && along(1).getMax() - along(1).getMin() > 3 * spacing();
    }

    /** Whether enough sensors lie outside boreholes to trace the ground. */
    boolean tracesGround() {
        return IntStream.range(1, places.size() - 1)
                        .filter(k -> !isSheer(k - 1) && !isSheer(k))
                        .count()
                > 2;
    }

    private double[] gaps() {
        return places.stream()
                .mapToDouble(place -> places.stream()
                        .mapToDouble(other -> StrictMath.hypot(other[0] - place[0], other[1] - place[1]))
                        .filter(distance -> distance > 0)
                        .min()
                        .orElse(1))
                .toArray();
    }

    /** The usual distance to the nearest neighbour. Shots between geophones do not lower it unless they are many. */
    double spacing() {
        return Sample.of(gaps()).quantile(0.75);
    }

    /** Whether every sensor's x is a whole number of steps from the first. */
    boolean isOnGrid(double step) {
        return Arrays.stream(places.toArray(double[][]::new))
                .mapToDouble(place -> (place[0] - places.get(0)[0]) / step)
                .allMatch(steps -> Math.abs(steps - Math.rint(steps)) < 1e-4);
    }
}
