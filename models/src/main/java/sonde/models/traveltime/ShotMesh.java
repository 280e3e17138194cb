package sonde.models.traveltime;

import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeSet;
import java.util.function.IntToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import sonde.models.traveltime.Section.Point;

/**
 * The mesh on which one source's times are found.
 *
 * <p>Its lines are those of the field's cells, with one more each way through the source and one at each bend of the
 * ground. Nodes in the air are moved down onto the ground, so the mesh follows it exactly. A ring of nodes that no wave
 * reaches lies around the mesh, which spares the solver all tests for edges. A cell has the number of its top left node.
 */
final class ShotMesh {
    /** Lines closer than this share of a cell are one. */
    private static final double SNAP = 1e-3;

    final int columns;
    final int rows;
    final int sourceColumn;
    final int sourceRow;

    /** The field's cell for each of the mesh, or one past the last for air. */
    final int[] fieldCells;

    /** By {@link Heading#index} and target node. */
    final Stencil[][] stencils;

    /** {@link Stencil#factor} at each node, for the heading that leads away from the source. */
    private final double[] factors;

    /** The {@link Heading#index} of that heading at each node that has a factor. */
    private final byte[] outward;

    private final Section section;
    private final double[] xs;
    private final double[] zs;
    private final double[] ground;

    /** A time at a place between nodes: the sum of theirs, each times a weight. */
    record Reading(int[] nodes, double[] weights) {
        double of(double[] times, int width, int lane) {
            double time = 0;
            for (int k = 0; k < nodes.length; k++) {
                time += weights[k] * times[nodes[k] * width + lane];
            }
            return time;
        }

        /** The transpose of {@link #of}. */
        void spread(double weight, double[] byTime, int width, int lane) {
            for (int k = 0; k < nodes.length; k++) {
                byTime[nodes[k] * width + lane] += weight * weights[k];
            }
        }
    }

    /** The corners of a cell as its target sees them. Nearly all cells are alike, and share a stencil. */
    private record Shape(double width, double rise, double height, boolean rectangle, boolean air) {}

    ShotMesh(Section section, Point source) {
        this.section = section;

        xs = lines(
                section.across().cells(),
                DoubleStream.concat(DoubleStream.of(source.x()), Arrays.stream(section.bends())));
        zs = lines(section.down().cells(), DoubleStream.of(source.z()));
        ground = Arrays.stream(xs).map(section::ground).toArray();
        columns = xs.length;
        rows = zs.length;
        sourceColumn = lastAtOrBefore(xs, source.x() + SNAP);
        sourceRow = lastAtOrBefore(zs, source.z() + SNAP);
        fieldCells = new int[columns * rows];
        stencils = new Stencil[Heading.COUNT][fieldCells.length];
        factors = new double[fieldCells.length];
        Arrays.setAll(fieldCells, cell -> fieldCell(cell % columns, cell / columns));
        Arrays.fill(factors, 1);
        outward = new byte[fieldCells.length];
        Map<Shape, Stencil> known = new HashMap<>();
        for (int h = 0; h < Heading.COUNT; h++) {
            Heading heading = Heading.of(h);
            for (int row = 1; row < rows - 1; row++) {
                for (int column = 1; column < columns - 1; column++) {
                    fit(heading, column, row, known);
                }
            }
        }
    }

    int nodes() {
        return fieldCells.length;
    }

    private static double[] lines(int cells, DoubleStream extra) {
        TreeSet<Double> lines = new TreeSet<>();
        IntStream.rangeClosed(-1, cells + 1).forEach(line -> lines.add((double) line));
        extra.forEachOrdered(line -> {
            if (lines.subSet(line - SNAP, true, line + SNAP, true).isEmpty()) {
                lines.add(line);
            }
        });
        return lines.stream().mapToDouble(Double::doubleValue).toArray();
    }

    private static int lastAtOrBefore(double[] lines, double place) {
        int found = Arrays.binarySearch(lines, place);
        return found >= 0 ? found : -found - 2;
    }

    private double depth(int column, int row) {
        return zs[row] <= ground[column] + SNAP ? ground[column] : zs[row];
    }

    private int fieldCell(int column, int row) {
        boolean air = column == 0
                || row == 0
                || column >= columns - 2
                || row >= rows - 2
                || (depth(column, row) == depth(column, row + 1)
                        && depth(column + 1, row) == depth(column + 1, row + 1));
        return air ? section.cells() : section.cellAt(xs[column], zs[row]);
    }

    private void fit(Heading heading, int column, int row, Map<Shape, Stencil> known) {
        int node = row * columns + column;
        int backColumn = column - heading.x();
        int backRow = row - heading.z();
        double unit = heading.z() * section.down().width();
        Shape shape = new Shape(
                Math.abs(xs[column] - xs[backColumn]) * section.across().width(),
                (depth(column, row) - depth(backColumn, row)) * unit,
                Math.abs((depth(column, row) - depth(column, backRow)) * unit),
                depth(column, row) == depth(backColumn, row) && depth(column, backRow) == depth(backColumn, backRow),
                fieldCells[node + heading.cellOffset(columns)] == section.cells());
        Stencil stencil = known.computeIfAbsent(shape, ShotMesh::stencil);
        stencils[heading.index()][node] = stencil;
        if (stencil.isCrossed() && leadsAway(heading, column, row)) {
            outward[node] = (byte) heading.index();
            factors[node] = stencil.factor(
                    distance(column, row) - distance(backColumn, stencil.centred() ? backRow : row),
                    distance(column, backRow) - distance(backColumn, row));
        }
    }

    private static Stencil stencil(Shape shape) {
        Stencil stencil = Stencil.of(shape.width(), shape.rise(), shape.height(), shape.rectangle());
        return shape.air() ? Stencil.edges(stencil.across(), stencil.down()) : stencil;
    }

    /** What multiplies the slowness of the cell that a heading crosses to a node. */
    double factor(Heading heading, int node) {
        return outward[node] == heading.index() ? factors[node] : 1;
    }

    private boolean leadsAway(Heading heading, int column, int row) {
        return (column - sourceColumn) * heading.x() > 0 && (row - sourceRow) * heading.z() > 0;
    }

    private double distance(int column, int row) {
        return section.distance(
                new Point(xs[sourceColumn], depth(sourceColumn, sourceRow)), new Point(xs[column], depth(column, row)));
    }

    /** Interpolates time over distance, which is smooth even beside the source, where time is not. */
    Reading reading(Point receiver, double distance) {
        int column = Math.min(lastAtOrBefore(xs, receiver.x()), columns - 3);
        double right = (receiver.x() - xs[column]) / (xs[column + 1] - xs[column]);
        IntToDoubleFunction line = row -> (1 - right) * depth(column, row) + right * depth(column + 1, row);
        int row = 1;
        while (row < rows - 3 && line.applyAsDouble(row + 1) <= receiver.z()) {
            row++;
        }
        double height = line.applyAsDouble(row + 1) - line.applyAsDouble(row);
        double below = height > 0 ? Math.max(receiver.z() - line.applyAsDouble(row), 0) / height : 0;
        int[] nodes = new int[4];
        double[] weights = new double[4];
        double total = 0;
        for (int k = 0; k < 4; k++) {
            nodes[k] = (row + k / 2) * columns + column + k % 2;
            double share = (k % 2 == 0 ? 1 - right : right) * (k / 2 == 0 ? 1 - below : below);
            double from = distance(column + k % 2, row + k / 2);
            if (from > 0) {
                weights[k] = share * distance / from;
                total += share;
            }
        }
        for (int k = 0; k < 4 && total > 0; k++) {
            weights[k] /= total;
        }
        return new Reading(nodes, weights);
    }
}
