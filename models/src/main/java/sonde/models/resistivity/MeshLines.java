package sonde.models.resistivity;

import java.util.Arrays;
import java.util.TreeSet;
import java.util.function.IntToDoubleFunction;
import java.util.function.ToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import sonde.inference.field.Axis;
import sonde.models.Section;
import sonde.models.Section.Point;

/**
 * The mesh's lines along one axis, in units of the field's cells: the cells' edges, a line through each electrode, more
 * where an element would be too large for its distance from them, and ever wider ones out to a far boundary.
 */
final class MeshLines {
    /** Lines closer than this share of a cell, or of the electrodes' spacing, are one. */
    private static final double SNAP = 2e-4;

    /** An element is no longer than its distance from an electrode, plus this share of that one's spacing. */
    private static final double NEAR_SIZE = 0.7;

    private final TreeSet<Double> lines = new TreeSet<>();
    private final double[] places;
    private final double[] spacings;
    private final double snap;

    private MeshLines(
            Electrodes electrodes, Axis axis, ToDoubleFunction<Point> coordinate, IntToDoubleFunction spacing) {
        places = electrodes.places.stream().mapToDouble(coordinate).toArray();
        spacings = IntStream.range(0, places.length)
                .mapToDouble(k -> spacing.applyAsDouble(k) / axis.width())
                .toArray();
        snap = SNAP * Math.min(1, Arrays.stream(spacings).min().orElseThrow());
        add(IntStream.rangeClosed(0, axis.cells()).asDoubleStream());
    }

    /** Out to a distance beyond both ends of the field. */
    static double[] across(Electrodes electrodes, double reach) {
        Section section = electrodes.section;
        MeshLines lines = new MeshLines(electrodes, section.across(), Point::x, electrodes::spacingAcross);
        lines.add(Arrays.stream(lines.places));
        // A bend close to another line needs none of its own.
        lines.add(Arrays.stream(section.bends()).filter(bend -> lines.gapAt(bend) > 0.05));
        lines.pad(-1, reach / section.across().width());
        lines.pad(1, reach / section.across().width());
        return lines.refined();
    }

    /** Electrodes on the ground need no line, since the mesh's top follows it. */
    static double[] down(Electrodes electrodes, double reach) {
        Section section = electrodes.section;
        MeshLines lines = new MeshLines(electrodes, section.down(), Point::z, k -> electrodes.spacings[k]);
        lines.add(electrodes.places.stream()
                .filter(place -> place.z() > section.ground(place.x()))
                .mapToDouble(Point::z));
        lines.pad(1, reach / section.down().width());
        return lines.refined();
    }

    private double gapAt(double place) {
        return lines.stream().mapToDouble(line -> Math.abs(line - place)).min().orElseThrow();
    }

    private void add(DoubleStream more) {
        more.forEachOrdered(line -> {
            if (lines.subSet(line - snap, true, line + snap, true).isEmpty()) {
                lines.add(line);
            }
        });
    }

    /** The longest that an element may be between these two places. */
    private double longest(double from, double to) {
        return IntStream.range(0, places.length)
                .mapToDouble(k -> NEAR_SIZE * spacings[k] + EdgeOrders.gap(places[k], from, to))
                .min()
                .orElseThrow();
    }

    private void pad(int direction, double reach) {
        double edge = direction > 0 ? lines.last() : lines.first();
        for (double line = edge; Math.abs(line - edge) < reach; lines.add(line)) {
            line += direction * 0.99 * longest(line, line);
        }
    }

    private double[] refined() {
        double[] coarse = lines.stream().mapToDouble(line -> line).toArray();
        for (int k = 1; k < coarse.length; k++) {
            halve(coarse[k - 1], coarse[k]);
        }
        return lines.stream().mapToDouble(line -> line).toArray();
    }

    private void halve(double from, double to) {
        if (to - from > longest(from, to)) {
            double middle = (from + to) / 2;
            lines.add(middle);
            halve(from, middle);
            halve(middle, to);
        }
    }
}
