package sonde.models.traveltime;

import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.function.IntToDoubleFunction;
import java.util.stream.DoubleStream;
import sonde.models.Section;
import sonde.models.Section.Point;

/**
 * The mesh on which one source's times are found.
 *
 * <p>Its lines are the {@link MeshLines}, with one more each way through the source. Nodes in the air are moved down onto
 * the ground, so the mesh follows it exactly. A ring of nodes that no wave reaches lies around the mesh, which spares the
 * solver all tests for edges. Nodes are numbered down each column, and a cell has the number of its top left node.
 */
final class ShotMesh {
    private static final double SNAP = MeshLines.SNAP;

    private final Section section;
    private final double[] xs;
    private final double[] zs;
    private final double[] ground;
    private final int columns;
    private final int rows;
    private final int sourceColumn;
    private final int sourceRow;

    /** From a node's number to that of the next in its row. */
    private final int stride;

    private final Map<Shape, Stencil> known = new HashMap<>();

    /** A time at a place between nodes: the sum of theirs, each times a weight. */
    record Reading(int[] nodes, double[] weights) {}

    /** The corners of a cell as its target sees them. Nearly all cells are alike, and share a stencil. */
    private record Shape(double width, double rise, double height, boolean rectangle) {}

    ShotMesh(Section section, MeshLines lines, Point source) {
        this.section = section;
        xs = MeshLines.with(lines.xs(), DoubleStream.of(source.x()));
        zs = MeshLines.with(lines.zs(), DoubleStream.of(source.z()));
        ground = Arrays.stream(xs).map(section::ground).toArray();
        columns = xs.length;
        rows = zs.length;
        stride = lines.rows();
        sourceColumn = lastAtOrBefore(xs, source.x() + SNAP);
        sourceRow = lastAtOrBefore(zs, source.z() + SNAP);
    }

    int sourceNode() {
        return sourceColumn * stride + sourceRow;
    }

    private static int lastAtOrBefore(double[] lines, double place) {
        int found = Arrays.binarySearch(lines, place);
        return found >= 0 ? found : -found - 2;
    }

    private double depth(int column, int row) {
        return zs[row] <= ground[column] + SNAP ? ground[column] : zs[row];
    }

    /** The last of a column's nodes that lie on the ground. Those before it may touch only air, and get no time. */
    private int groundRow(int column) {
        return lastAtOrBefore(zs, ground[column] + SNAP);
    }

    private boolean isAir(int column, int row) {
        return column == 0
                || row == 0
                || column >= columns - 2
                || row >= rows - 2
                || (depth(column, row) == depth(column, row + 1)
                        && depth(column + 1, row) == depth(column + 1, row + 1));
    }

    /** The field's cell for one of the mesh, or one past the last for air. */
    int fieldCell(int column, int row) {
        return isAir(column, row) ? section.cells() : section.cellAt(xs[column], zs[row]);
    }

    /** How a wave with a heading reaches a node. */
    Stencil stencil(Heading heading, int column, int row) {
        if (column >= columns - 1 || row >= rows - 1) {
            return Stencil.OUTSIDE;
        }
        int backColumn = column - heading.x();
        int backRow = row - heading.z();
        double unit = heading.z() * section.down().width();
        return known.computeIfAbsent(
                new Shape(
                        Math.abs(xs[column] - xs[backColumn]) * section.across().width(),
                        (depth(column, row) - depth(backColumn, row)) * unit,
                        Math.abs((depth(column, row) - depth(column, backRow)) * unit),
                        depth(column, row) == depth(backColumn, row)
                                && depth(column, backRow) == depth(backColumn, backRow)),
                shape -> Stencil.of(shape.width(), shape.rise(), shape.height(), shape.rectangle()));
    }

    /** What multiplies the slowness of the cell that a heading crosses to a node: {@link Stencil#factor}, or 1. */
    double factor(Heading heading, int column, int row, Stencil stencil) {
        if (!stencil.isCrossed() || !leadsAway(heading, column, row)) {
            return 1;
        }
        int backColumn = column - heading.x();
        int backRow = row - heading.z();
        return stencil.factor(
                distance(column, row) - distance(backColumn, stencil.centred() ? backRow : row),
                distance(column, backRow) - distance(backColumn, row));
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
            nodes[k] = (column + k % 2) * stride + Math.max(row + k / 2, groundRow(column + k % 2));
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
