package sonde.formats.problem;

import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Consumer;
import sonde.inference.Figures;
import sonde.inference.Warning;
import sonde.inference.field.Axis;
import sonde.inference.field.Domain;
import sonde.inference.field.Grid;
import sonde.inference.field.Surface;

/** Reads {@code field.surface}: the ground, from a file of x and z, or as the sensors trace it. */
final class SurfaceSection {
    private static final String KEY = "field.surface";
    private static final String SENSORS = "sensors";

    private SurfaceSection() {}

    static Optional<Surface> read(
            Settings settings, FileSource files, Domain domain, DataSet data, Consumer<Warning> warnings) {
        if (!settings.isSet(KEY)) {
            return Optional.empty();
        }
        if (!(domain instanceof Grid grid) || !domain.axisNames().equals(List.of("x", "z"))) {
            throw settings.bad(KEY, KEY + " is for a grid along x and z");
        }
        SortedMap<Double, Double> depths = settings.text(KEY).equalsIgnoreCase(SENSORS)
                ? ofSensors(settings, data)
                : ofFile(Points.read(settings, files, KEY, domain.axisNames(), warnings));
        Axis down = grid.axes().get(1);
        Surface surface = new Surface(
                depths.keySet().stream().mapToDouble(x -> x).toArray(),
                depths.values().stream().mapToDouble(z -> z).toArray());
        Axis across = grid.axes().get(0);
        for (int column = 0; column < across.cells(); column++) {
            double depth = surface.depthAt(across.centre(column));
            if (depth > down.to()) {
                throw settings.bad(
                        KEY,
                        "at x = " + Figures.brief(across.centre(column)) + " the ground is at z = "
                                + Figures.brief(depth)
                                + ", below the whole field; z is depth, positive down, so an elevation changes sign");
            }
        }
        if (settings.text(KEY).equalsIgnoreCase(SENSORS)) {
            BuriedSensors.find(surface, data, down.width()).ifPresent(warnings);
        }
        return Optional.of(surface);
    }

    /** The shallowest sensor at each x. */
    private static SortedMap<Double, Double> ofSensors(Settings settings, DataSet data) {
        SortedMap<Double, Double> depths = new TreeMap<>();
        data.sensors().forEach(sensor -> depths.merge(sensor[0] + 0.0, sensor[1], Math::min));
        if (depths.isEmpty()) {
            throw settings.bad(
                    KEY,
                    "this model's data have no sensors in x and z; give " + KEY + " a file with the columns x and z");
        }
        return depths;
    }

    private static SortedMap<Double, Double> ofFile(Points points) {
        SortedMap<Double, Double> depths = new TreeMap<>();
        for (int row = 0; row < points.table().rows(); row++) {
            double[] point = points.numbers(row);
            Double before = depths.put(point[0] + 0.0, point[1]);
            if (before != null && before != point[1]) {
                throw points.bad(
                        row,
                        "the ground at x = " + Figures.full(point[0]) + " is already at z = " + Figures.full(before)
                                + "; for a cliff, move one point a little along x");
            }
        }
        return depths;
    }
}
