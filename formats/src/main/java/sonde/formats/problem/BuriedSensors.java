package sonde.formats.problem;

import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import sonde.inference.Figures;
import sonde.inference.Warning;
import sonde.inference.field.Surface;

/** Finds where a ground that is traced through the sensors dips to one that is in a borehole, or buried. */
final class BuriedSensors {
    /** A notch whose sides are both steeper than this is unlikely to be a valley. */
    private static final double STEEP = 0.7;

    /** Nor is this a slope, but rather the wall of a borehole that is not quite vertical. */
    private static final double SHEER = 3;

    private BuriedSensors() {}

    /** Dips of less than half a cell's height do not matter. */
    static Optional<Warning> find(Surface ground, DataSet data, double cellHeight) {
        Set<Double> boreholes = new HashSet<>();
        data.sensors().stream()
                .filter(sensor -> sensor[1] > ground.depthAt(sensor[0]) + cellHeight / 2)
                .forEach(sensor -> boreholes.add(sensor[0] + 0.0));
        double[] x = ground.x();
        int[] buried = IntStream.range(0, x.length > 1 ? x.length : 0)
                .filter(k -> isBuried(ground, k, boreholes.contains(x[k]), cellHeight / 2))
                .toArray();
        if (buried.length == 0) {
            return Optional.empty();
        }
        return Optional.of(
                new Warning(
                        "buried_sensor",
                        "The sensor at x = " + Figures.full(x[buried[0]]) + ", z = "
                                + Figures.full(ground.z()[buried[0]]) + " seems buried"
                                + (buried.length > 1 ? ", like " + (buried.length - 1) + " more" : "")
                                + ", yet the ground is drawn down to it, and nothing crosses the air above. If so, field.surface needs a file of the ground's x and z."));
    }

    private static boolean isBuried(Surface ground, int k, boolean borehole, double tolerance) {
        double[] x = ground.x();
        double[] z = ground.z();
        boolean inner = k > 0 && k < x.length - 1;
        // At an end, the ground is carried on from the next two points.
        int a = k > 0 ? k - 1 : 1;
        int b = inner ? k + 1 : Math.max(0, Math.min(k > 0 ? k - 2 : 2, x.length - 1));
        double expected = b == k ? z[a] : z[a] + (z[b] - z[a]) * (x[k] - x[a]) / (x[b] - x[a]);
        double fromA = (z[k] - z[a]) / Math.abs(x[k] - x[a]);
        double fromB = inner ? (z[k] - z[b]) / Math.abs(x[k] - x[b]) : fromA;
        return z[k] > expected + tolerance
                && (borehole || Math.min(fromA, fromB) > STEEP || Math.max(fromA, fromB) > SHEER);
    }
}
