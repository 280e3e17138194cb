package sonde.formats.table;

import java.util.Map;
import java.util.SortedMap;
import sonde.formats.table.Readings.Place;
import sonde.inference.field.Surface;

/**
 * The ground of a Res2DInv file, whose positions may be distances along it.
 *
 * @param shifts at each position, what must be added to it to give x
 * @param elevations at each position
 */
record Res2dinvGround(Surface shifts, Surface elevations) {
    /** From elevations by x. Positions are either x too, or distances along the ground that equal x at one point. */
    static Res2dinvGround ofHorizontal(SortedMap<Double, Double> points, boolean alongGround, int anchor) {
        double[] x = keys(points);
        double[] z = values(points);
        double[] shifts = new double[x.length];
        for (int k = 1; alongGround && k < x.length; k++) {
            shifts[k] = shifts[k - 1] + (x[k] - x[k - 1]) - StrictMath.hypot(x[k] - x[k - 1], z[k] - z[k - 1]);
        }
        double[] positions = new double[x.length];
        double atAnchor = shifts[anchor];
        for (int k = 0; k < x.length; k++) {
            shifts[k] -= atAnchor;
            positions[k] = x[k] - shifts[k];
        }
        return new Res2dinvGround(new Surface(positions, shifts), new Surface(positions, z));
    }

    /** From elevations by the distance along the ground. */
    static Res2dinvGround ofDistances(SortedMap<Double, Double> points, Res2dinvLines lines) {
        double[] positions = keys(points);
        double[] z = values(points);
        double[] shifts = new double[z.length];
        for (int k = 1; k < z.length; k++) {
            double step = positions[k] - positions[k - 1];
            double rise = z[k] - z[k - 1];
            if (Math.abs(rise) >= step) {
                throw lines.bad(
                        "the file says that its positions are distances along the ground, but from "
                                + positions[k - 1] + " to " + positions[k]
                                + " the elevation changes by more than that; if they are horizontal, change its flag from 2 to 1");
            }
            shifts[k] = shifts[k - 1] + Math.sqrt(step * step - rise * rise) - step;
        }
        return new Res2dinvGround(new Surface(positions, shifts), new Surface(positions, z));
    }

    private static double[] keys(Map<Double, Double> points) {
        return points.keySet().stream().mapToDouble(key -> key).toArray();
    }

    private static double[] values(Map<Double, Double> points) {
        return points.values().stream().mapToDouble(value -> value).toArray();
    }

    Place at(double position) {
        return new Place(
                Res2dinvReader.tidy(position + shifts.depthAt(position)),
                0,
                Res2dinvReader.tidy(elevations.depthAt(position)));
    }
}
