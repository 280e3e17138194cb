package sonde.models.resistivity;

import java.util.Arrays;
import java.util.stream.IntStream;
import sonde.models.Section;
import sonde.models.Section.Point;

/**
 * Chooses the order of the polynomials along each edge of the mesh.
 *
 * <p>Around the electrodes the orders are the same in all elements, since one whose opposite edges differ would carry the
 * peak at an electrode on to the next. Further off, a straight line misses an electrode's potential along an edge by
 * about q, where 1 / q is the size of the ellipse through the electrode that has the edge's ends as its foci (Bernstein).
 * The error of a voltage is the product of two such errors, and an edge is quadratic where that would be too much.
 */
final class EdgeOrders {
    /** Elements within so many of its spacings from an electrode are cubic, and within so many at least quadratic. */
    private static final double CUBIC_WITHIN = 0.45;

    private static final double QUADRATIC_WITHIN = 0.95;

    /** Below electrodes on the ground, rows thinner than this share of the spacing need not be cubic downwards. */
    private static final double THIN_ROWS = 0.35;

    private static final double TOLERANCE = 0.003;

    private final Electrodes electrodes;
    private final Section section;
    private final int poles;
    private final int nearOrderDown;

    EdgeOrders(Electrodes electrodes) {
        this.electrodes = electrodes;
        section = electrodes.section;
        poles = electrodes.poles();
        boolean thin = section.down().width()
                < THIN_ROWS * Arrays.stream(electrodes.spacings).min().orElseThrow();
        nearOrderDown = thin && IntStream.range(0, electrodes.count()).allMatch(k -> electrodes.depth(k) == 0) ? 2 : 3;
    }

    /** The least order for the edges of an element, which is given by its top left and bottom right. */
    int ofElement(Point first, Point last) {
        double spacings = Double.POSITIVE_INFINITY;
        for (int k = 0; k < electrodes.count(); k++) {
            Point place = electrodes.places.get(k);
            double gap = Math.max(
                    gap(place.x(), first.x(), last.x()) * section.across().width(),
                    gap(place.z(), first.z(), last.z()) * section.down().width());
            spacings = Math.min(spacings, gap / electrodes.spacings[k]);
        }
        return spacings < CUBIC_WITHIN ? 3 : spacings < QUADRATIC_WITHIN ? 2 : 1;
    }

    /** For an edge whose elements ask for at least an order. */
    int ofEdge(Point from, Point to, int least) {
        if (least == 1) {
            return linearError(from, to) > TOLERANCE ? 2 : 1;
        }
        return from.x() == to.x() ? Math.min(least, nearOrderDown) : least;
    }

    /** From a coordinate to the interval between two others. */
    static double gap(double place, double one, double other) {
        return Math.max(0, Math.max(Math.min(one, other) - place, place - Math.max(one, other)));
    }

    private double linearError(Point from, Point to) {
        double length = section.distance(from, to);
        double shortest = Double.POSITIVE_INFINITY;
        double second = Double.POSITIVE_INFINITY;
        for (Point place : electrodes.places) {
            double path = section.distance(from, place) + section.distance(to, place);
            second = Math.min(second, Math.max(path, shortest));
            shortest = Math.min(shortest, path);
        }
        // Far from the array, the field of a dipole has faded faster than that of a pole.
        double fading = Math.min(1, 2 * electrodes.longest / (shortest - length));
        return ratio(shortest / length)
                * ratio(second / length)
                * (poles == 2 ? 1 : poles == 1 ? fading : fading * fading);
    }

    /** q, from the sum of the distances to the edge's ends over its length. */
    private static double ratio(double path) {
        return 1 / (path + Math.sqrt(Math.max(path * path - 1, 0)));
    }
}
