package sonde.inference.field;

import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.stream.IntStream;

/** Polygons in the plane of x and y, in the order that their file gives them. Neighbours share whole edges. */
public final class Mesh implements Domain {
    /** The neighbour across an edge of the outline. */
    public static final int OUTSIDE = -1;

    /** A point within this share of an edge's length from it is on it: files hold rounded coordinates. */
    private static final double ON_EDGE = 1e-6;

    private final double[][] points;
    private final int[][] polygons;
    private final double[] bounds;
    private final Bins bins;
    private final Cells cells;
    private final List<Edge> edges;

    /** A side of a cell, between two points, and the cell beyond it or {@link #OUTSIDE}. */
    public record Edge(int from, int to, int cell, int neighbour) {}

    /** Something is wrong with one cell. */
    public static final class Fault extends IllegalArgumentException {
        private static final long serialVersionUID = 1;
        private final int cell;

        Fault(int cell, String cause) {
            super(cause);
            this.cell = cell;
        }

        public int cell() {
            return cell;
        }
    }

    /**
     * Takes over the arrays. Points at one place are taken as one.
     *
     * @param points each with x and y
     * @param corners each cell's points, in order round it, either way
     * @throws Fault if a cell has no area, or does not fit its neighbours
     */
    public Mesh(double[][] points, int[][] corners) {
        this.points = points;
        this.polygons = welded(points, corners);
        this.bounds = box(Arrays.stream(polygons).flatMapToInt(Arrays::stream).toArray());
        this.bins = new Bins(Arrays.stream(polygons).map(this::reach).toArray(double[][]::new), bounds);
        this.cells = new Cells(List.of("x", "y"), new double[polygons.length][], new double[polygons.length]);
        for (int cell = 0; cell < polygons.length; cell++) {
            measure(cell);
        }
        this.edges = join();
        edges.stream().filter(edge -> edge.neighbour() == OUTSIDE).forEach(this::requireOpen);
    }

    /** The rectangles of a grid with two axes, which become x and y. */
    public static Mesh of(Grid grid) {
        Axis first = grid.axes().get(0);
        Axis second = grid.axes().get(1);
        int across = first.cells() + 1;
        double[][] points = new double[across * (second.cells() + 1)][];
        Arrays.setAll(points, i -> new double[] {
            first.from() + first.width() * (i % across), second.from() + second.width() * Math.floorDiv(i, across)
        });
        int[][] corners = new int[grid.count()][];
        Arrays.setAll(corners, cell -> {
            int low = cell + cell / first.cells();
            return new int[] {low, low + 1, low + across + 1, low + across};
        });
        return new Mesh(points, corners);
    }

    private static int[][] welded(double[][] points, int[][] corners) {
        Map<List<Double>, Integer> first = new HashMap<>();
        return Arrays.stream(corners)
                .map(polygon -> Arrays.stream(polygon)
                        .map(at ->
                                first.computeIfAbsent(List.of(points[at][0] + 0.0, points[at][1] + 0.0), place -> at))
                        .distinct()
                        .toArray())
                .toArray(int[][]::new);
    }

    /** The least x and y, then the greatest. */
    private double[] box(int[] polygon) {
        DoubleSummaryStatistics x =
                Arrays.stream(polygon).mapToDouble(at -> points[at][0]).summaryStatistics();
        DoubleSummaryStatistics y =
                Arrays.stream(polygon).mapToDouble(at -> points[at][1]).summaryStatistics();
        return new double[] {x.getMin(), y.getMin(), x.getMax(), y.getMax()};
    }

    /** Finds a cell's area and centroid, about its first corner so that map coordinates lose no digits, and turns it anticlockwise. */
    private void measure(int cell) {
        int[] polygon = polygons[cell];
        double twice = 0;
        double[] moment = new double[2];
        for (int k = 1; k + 1 < polygon.length; k++) {
            double part = cross(points[polygon[0]], points[polygon[k]], points[polygon[k + 1]]);
            twice += part;
            for (int axis = 0; axis < 2; axis++) {
                moment[axis] +=
                        part * (points[polygon[k]][axis] + points[polygon[k + 1]][axis] - 2 * points[polygon[0]][axis]);
            }
        }
        if (!(Math.abs(twice) > 1e-12 * side(box(polygon)) * side(box(polygon)))) {
            throw new Fault(cell, "has no area in the plane of x and y");
        }
        double[] origin = points[polygon[0]];
        cells.centres()[cell] = new double[] {origin[0] + moment[0] / (3 * twice), origin[1] + moment[1] / (3 * twice)};
        cells.sizes()[cell] = Math.abs(twice) / 2;
        if (twice < 0) {
            polygons[cell] = IntStream.range(0, polygon.length)
                    .map(k -> polygon[(polygon.length - k) % polygon.length])
                    .toArray();
        }
    }

    private static double side(double[] box) {
        return Math.max(box[2] - box[0], box[3] - box[1]);
    }

    /** Twice the signed area of a triangle. */
    private static double cross(double[] a, double[] b, double[] c) {
        return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
    }

    /** Two anticlockwise neighbours run along their edge in opposite directions, so a repeated direction is an overlap. */
    private List<Edge> join() {
        Map<List<Integer>, Edge> byEnds = new LinkedHashMap<>();
        for (int cell = 0; cell < polygons.length; cell++) {
            int[] polygon = polygons[cell];
            for (int k = 0; k < polygon.length; k++) {
                int from = polygon[k];
                int to = polygon[(k + 1) % polygon.length];
                List<Integer> ends = List.of(Math.min(from, to), Math.max(from, to));
                Edge met = byEnds.get(ends);
                if (met != null && (met.from() == from || met.neighbour() != OUTSIDE)) {
                    throw new Fault(cell, "overlaps another cell; check for a repeated cell, or corners out of order");
                }
                byEnds.put(
                        ends, met == null ? new Edge(from, to, cell, OUTSIDE) : new Edge(to, from, met.cell(), cell));
            }
        }
        return List.copyOf(byEnds.values());
    }

    /** An edge that ends in the middle of a neighbour's would pass for a wall. */
    private void requireOpen(Edge edge) {
        double[] a = points[edge.from()];
        double[] b = points[edge.to()];
        double[] beyond = midpoint(edge);
        beyond[0] += 100 * ON_EDGE * (b[1] - a[1]);
        beyond[1] -= 100 * ON_EDGE * (b[0] - a[0]);
        if (bins.near(beyond).anyMatch(cell -> cell != edge.cell() && holds(cell, beyond))) {
            throw new Fault(
                    edge.cell(),
                    "touches a neighbour without sharing that whole edge; list hanging nodes among the corners of the larger cell, and merge points that nearly coincide");
        }
    }

    @Override
    public int count() {
        return polygons.length;
    }

    @Override
    public double extent() {
        return side(bounds);
    }

    /** The least x and y, then the greatest. Only read them. */
    public double[] bounds() {
        return bounds;
    }

    @Override
    public Cells cells() {
        return cells;
    }

    @Override
    public List<String> axisNames() {
        return cells.axes();
    }

    @Override
    public OptionalInt locate(double[] point) {
        return bins.near(point).filter(cell -> holds(cell, point)).findFirst();
    }

    /** A cell's box, with room for the points that count as on its edges. */
    private double[] reach(int[] polygon) {
        double[] box = box(polygon);
        double margin = 4 * ON_EDGE * side(box);
        return new double[] {box[0] - margin, box[1] - margin, box[2] + margin, box[3] + margin};
    }

    private boolean holds(int cell, double[] point) {
        int[] polygon = polygons[cell];
        boolean inside = false;
        for (int k = 0; k < polygon.length; k++) {
            double[] a = points[polygon[k]];
            double[] b = points[polygon[(k + 1) % polygon.length]];
            double squared = (b[0] - a[0]) * (b[0] - a[0]) + (b[1] - a[1]) * (b[1] - a[1]);
            double along = ((point[0] - a[0]) * (b[0] - a[0]) + (point[1] - a[1]) * (b[1] - a[1])) / squared;
            double left = cross(a, b, point) / squared;
            if (Math.abs(left) <= ON_EDGE && along >= -ON_EDGE && along <= 1 + ON_EDGE) {
                return true;
            }
            if ((a[1] > point[1]) != (b[1] > point[1]) && (left > 0) == (b[1] > a[1])) {
                inside = !inside;
            }
        }
        return inside;
    }

    /** Each point's x and y. Only read them. */
    public double[][] points() {
        return points;
    }

    /** A cell's points, anticlockwise. Only read them. */
    public int[] corners(int cell) {
        return polygons[cell];
    }

    /** Every edge once, running anticlockwise round its lower-numbered cell. */
    public List<Edge> edges() {
        return edges;
    }

    public double[] midpoint(Edge edge) {
        double[] a = points[edge.from()];
        double[] b = points[edge.to()];
        return new double[] {(a[0] + b[0]) / 2, (a[1] + b[1]) / 2};
    }
}
