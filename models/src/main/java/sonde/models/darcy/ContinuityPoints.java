package sonde.models.darcy;

import java.util.List;
import java.util.stream.IntStream;
import sonde.inference.field.Mesh;

/**
 * The point of each edge at one vertex where the head is continuous. Any choice gives exact flows for a linear head, but the
 * equations are sure to be stable only if each corner's matrix is positive definite.
 */
final class ContinuityPoints {
    private static final int SWEEPS = 6;
    private static final int CANDIDATES = 24;

    /** The search stops improving a corner at this {@link #definiteness}. */
    private static final double ENOUGH = 0.1;

    private final Mesh mesh;
    private final int vertex;
    private final List<Mesh.Edge> edges;
    private final int[] cells;
    private final int[] sides;

    /** Each point's distance from the vertex, as a share of its edge. */
    private final double[] shares;

    /**
     * The midpoint suits parallelograms, and the point a third of the way from the vertex suits any triangle. Where those leave a
     * corner indefinite, a search looks for better on the edges of other polygons.
     *
     * @param movable the number of edges, from the first, whose point is free; a fixed head is known only at the midpoint
     * @param sides as in {@link InteractionRegion}
     */
    ContinuityPoints(Mesh mesh, int vertex, List<Mesh.Edge> edges, int movable, int[] cells, int[] sides) {
        this.mesh = mesh;
        this.vertex = vertex;
        this.edges = edges;
        this.cells = cells;
        this.sides = sides;
        shares = IntStream.range(0, edges.size())
                .mapToDouble(k -> k < movable && cellsOf(k).allMatch(this::isTriangle) ? 1 / 3.0 : 0.5)
                .toArray();
        for (int sweep = 0; sweep < SWEEPS && !isDefinite(); sweep++) {
            IntStream.range(0, movable)
                    .filter(k -> cellsOf(k).noneMatch(this::isTriangle))
                    .forEach(this::improve);
        }
    }

    private IntStream cellsOf(int edge) {
        return IntStream.of(edges.get(edge).cell(), edges.get(edge).neighbour()).filter(cell -> cell != Mesh.OUTSIDE);
    }

    private boolean isTriangle(int cell) {
        return mesh.corners(cell).length == 3;
    }

    private boolean isDefinite() {
        return IntStream.range(0, cells.length).allMatch(corner -> definiteness(shape(corner)) > 0);
    }

    private void improve(int edge) {
        double best = shares[edge];
        double least = shortfall(edge);
        for (int k = 1; k <= CANDIDATES; k++) {
            shares[edge] = k / (double) CANDIDATES;
            double shortfall = shortfall(edge);
            if (shortfall < least) {
                least = shortfall;
                best = shares[edge];
            }
        }
        shares[edge] = best;
    }

    /** Of the corners on either side of an edge. */
    private double shortfall(int edge) {
        double sum = 0;
        for (int side = 0; side < sides.length; side++) {
            double gap = sides[side] == edge ? Math.max(0, ENOUGH - definiteness(shape(side / 2))) : 0;
            sum += gap * gap;
        }
        return sum;
    }

    /** The least eigenvalue of a 2 × 2 matrix's symmetric part, over the matrix's norm; -1 if it is not finite. */
    private static double definiteness(double[] w) {
        double spread = Math.sqrt((w[0] - w[3]) * (w[0] - w[3]) + (w[1] + w[2]) * (w[1] + w[2]));
        double ratio = (w[0] + w[3] - spread) / 2 / Math.sqrt(w[0] * w[0] + w[1] * w[1] + w[2] * w[2] + w[3] * w[3]);
        return Double.isNaN(ratio) ? -1 : ratio;
    }

    /** A corner's matrix: its half-edges' outward normals, times the inverse of the offsets from the centroid to their points. */
    double[] shape(int corner) {
        Offset a = offset(corner, 0);
        Offset b = offset(corner, 1);
        double[] shape = new double[4];
        for (int side = 0; side < 2; side++) {
            Mesh.Edge edge = edges.get(sides[2 * corner + side]);
            // An edge runs anticlockwise round its own cell, and clockwise round the neighbour.
            double scale = (edge.cell() == cells[corner] ? 0.5 : -0.5) / a.cross(b);
            shape[2 * side] = scale * Offset.along(mesh, edge).dot(b);
            shape[2 * side + 1] = -scale * Offset.along(mesh, edge).dot(a);
        }
        return shape;
    }

    private Offset offset(int corner, int side) {
        int k = sides[2 * corner + side];
        Mesh.Edge edge = edges.get(k);
        return Offset.between(mesh.cells().centres()[cells[corner]], mesh.points()[vertex])
                .plus(edge.from() == vertex ? shares[k] : -shares[k], Offset.along(mesh, edge));
    }
}
