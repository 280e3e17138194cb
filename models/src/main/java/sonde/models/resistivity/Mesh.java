package sonde.models.resistivity;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;
import sonde.models.Section;
import sonde.models.Section.Point;
import sonde.models.sparse.Element;
import sonde.models.sparse.Fronts;

/**
 * The finite elements of a section. Each lies within one cell of the field, or beyond the field, where the nearest cell's
 * resistivity holds. Nodes in the air are moved down onto the ground, so the mesh follows it.
 *
 * <p>Each electrode has one more unknown, linked to its node by a 1. Once all the others are eliminated, what is left
 * between these is minus the matrix of the potentials at each electrode for a unit source at each.
 */
final class Mesh {
    /** A node within this share of a row's height below the ground is moved onto it. */
    private static final double SNAP = 1e-3;

    /** The matrices of the element that links an electrode to its node. */
    private static final ElementShape.Matrices LINK = new ElementShape.Matrices(new double[] {0, 0, 1}, new double[3]);

    private final Section section;
    private final EdgeOrders orders;
    private final double[] xs;
    private final double[] zs;
    private final double[] ground;

    /** The row of each column's node on the ground. */
    private final int[] groundRows;

    private final List<Element> elements = new ArrayList<>();
    private final Map<Integer, Integer> nodeUnknowns = new HashMap<>();
    private final Map<Edge, Integer> leastOrders = new HashMap<>();
    private final Map<Edge, int[]> edgeUnknowns = new HashMap<>();
    private final Map<ElementShape, ElementShape.Matrices> matrices = new HashMap<>();
    private int unknowns;

    /** Between two nodes. */
    private record Edge(int from, int to) {}

    private Mesh(Electrodes electrodes, double reach) {
        section = electrodes.section;
        orders = new EdgeOrders(electrodes);
        xs = MeshLines.across(electrodes, reach);
        zs = MeshLines.down(electrodes, reach);
        ground = Arrays.stream(xs)
                .map(x ->
                        section.ground(Math.max(0, Math.min(x, section.across().cells()))))
                .toArray();
        groundRows = Arrays.stream(ground).mapToInt(this::lastRowAbove).toArray();
    }

    /**
     * The layout for a mesh that reaches so far beyond the field. An element's coefficient is its cell's conductivity, and
     * that of the links comes after the last cell's.
     */
    static Fronts of(Electrodes electrodes, double reach) {
        Mesh mesh = new Mesh(electrodes, reach);
        mesh.forEachElement(mesh::raiseOrders);
        mesh.forEachElement(mesh::addElement);
        for (Point place : electrodes.places) {
            mesh.addLink(place);
        }
        return new Fronts(mesh.unknowns, electrodes.count(), mesh.elements);
    }

    private int lastRowAbove(double depth) {
        int row = 0;
        while (zs[row + 1] - depth <= SNAP * (zs[row + 1] - zs[row])) {
            row++;
        }
        return row;
    }

    private int node(int column, int row) {
        return column * zs.length + Math.max(row, groundRows[column]);
    }

    private Point place(int node) {
        int column = node / zs.length;
        int row = node % zs.length;
        return new Point(xs[column], row == groundRows[column] ? ground[column] : zs[row]);
    }

    private int unknownAt(int node) {
        return nodeUnknowns.computeIfAbsent(node, absent -> unknowns++);
    }

    private int[] newUnknowns(int count) {
        unknowns += count;
        return IntStream.range(unknowns - count, unknowns).toArray();
    }

    private void forEachElement(BiConsumer<Integer, Integer> action) {
        for (int column = 0; column < xs.length - 1; column++) {
            for (int row = Math.min(groundRows[column], groundRows[column + 1]); row < zs.length - 1; row++) {
                action.accept(column, row);
            }
        }
    }

    /** Down the left side, and then down the right. */
    private int[] corners(int column, int row) {
        return new int[] {node(column, row), node(column, row + 1), node(column + 1, row), node(column + 1, row + 1)};
    }

    /** In the order of {@link ElementShape#orders}. */
    private static List<Edge> edges(int[] corners) {
        return List.of(
                new Edge(corners[0], corners[2]),
                new Edge(corners[1], corners[3]),
                new Edge(corners[0], corners[1]),
                new Edge(corners[2], corners[3]));
    }

    private void raiseOrders(int column, int row) {
        int[] corners = corners(column, row);
        int order = orders.ofElement(
                new Point(
                        xs[column],
                        Math.min(place(corners[0]).z(), place(corners[2]).z())),
                new Point(
                        xs[column + 1],
                        Math.max(place(corners[1]).z(), place(corners[3]).z())));
        edges(corners).forEach(edge -> leastOrders.merge(edge, order, Math::max));
    }

    private int[] unknownsAlong(Edge edge) {
        return edgeUnknowns.computeIfAbsent(
                edge,
                absent -> newUnknowns(
                        orders.ofEdge(place(edge.from()), place(edge.to()), leastOrders.getOrDefault(edge, 1)) - 1));
    }

    private void addElement(int column, int row) {
        int[] corners = corners(column, row);
        IntStream.Builder own = IntStream.builder();
        Arrays.stream(corners).distinct().map(this::unknownAt).forEachOrdered(own);
        List<Integer> edgeOrders = new ArrayList<>();
        for (Edge edge : edges(corners)) {
            int[] along = edge.from() == edge.to() ? new int[0] : unknownsAlong(edge);
            Arrays.stream(along).forEachOrdered(own);
            edgeOrders.add(edge.from() == edge.to() ? 0 : along.length + 1);
        }
        double top = place(corners[0]).z();
        double unit = section.down().width();
        ElementShape shape = new ElementShape(
                (xs[column + 1] - xs[column]) * section.across().width(),
                (place(corners[2]).z() - top) * unit,
                (place(corners[1]).z() - top) * unit,
                (place(corners[3]).z() - top) * unit,
                edgeOrders);
        Arrays.stream(newUnknowns(shape.interior())).forEachOrdered(own);
        int cell = section.cellAt(
                Math.max(0, Math.min(xs[column], section.across().cells() - 1)),
                Math.min(zs[row], section.down().cells() - 1));
        add(column, row, own.build().toArray(), cell, matrices.computeIfAbsent(shape, ElementShape::matrices));
    }

    private void addLink(Point electrode) {
        int column = nearest(xs, electrode.x());
        boolean buried = electrode.z() > section.ground(electrode.x());
        int node = node(column, buried ? nearest(zs, electrode.z()) : 0);
        add(column, node % zs.length, new int[] {unknownAt(node), unknowns++}, section.cells(), LINK);
    }

    private void add(int column, int row, int[] own, int coefficient, ElementShape.Matrices shared) {
        elements.add(new Element(column, row, own, coefficient, shared.stiffness(), shared.mass()));
    }

    private static int nearest(double[] lines, double place) {
        int nearest = 0;
        for (int k = 1; k < lines.length; k++) {
            nearest = Math.abs(lines[k] - place) < Math.abs(lines[nearest] - place) ? k : nearest;
        }
        return nearest;
    }
}
