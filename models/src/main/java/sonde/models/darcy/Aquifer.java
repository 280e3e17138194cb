package sonde.models.darcy;

import java.util.Arrays;
import java.util.OptionalInt;
import java.util.stream.IntStream;
import sonde.inference.field.Mesh;
import sonde.models.sparse.SparseCholesky;

/**
 * Steady flow by two-point finite volumes, without the transmissivities. A cell's half-conductance through an edge is its
 * transmissivity times a shape factor; the two halves of an inner edge combine harmonically.
 *
 * @param inflows into each cell, from the boundary and the wells
 */
record Aquifer(Link[] links, Outlet[] outlets, double[] inflows) {
    /** An inner edge: its two cells, and their shape factors. */
    record Link(int first, int second, double firstShape, double secondShape) {}

    /** An edge of the outline at a fixed head. */
    record Outlet(int cell, double shape, double head) {}

    /** |c · n| / |c|², with c from the centroid to the edge's midpoint and n the normal times the edge's length. */
    static double shape(Mesh mesh, Mesh.Edge edge, int cell) {
        double[] from = mesh.points()[edge.from()];
        double[] to = mesh.points()[edge.to()];
        double x = mesh.midpoint(edge)[0] - mesh.cells().centres()[cell][0];
        double y = mesh.midpoint(edge)[1] - mesh.cells().centres()[cell][1];
        return Math.abs(x * (to[1] - from[1]) - y * (to[0] - from[0])) / (x * x + y * y);
    }

    static Link[] linksOf(Mesh mesh) {
        return mesh.edges().stream()
                .filter(edge -> edge.neighbour() != Mesh.OUTSIDE)
                .map(edge -> new Link(
                        edge.cell(),
                        edge.neighbour(),
                        shape(mesh, edge, edge.cell()),
                        shape(mesh, edge, edge.neighbour())))
                .toArray(Link[]::new);
    }

    int cells() {
        return inflows.length;
    }

    SparseCholesky pattern() {
        return new SparseCholesky(
                cells(),
                Arrays.stream(links).mapToInt(Link::first).toArray(),
                Arrays.stream(links).mapToInt(Link::second).toArray());
    }

    /** A cell from which no water can reach a fixed head, so that its own head is not determined. */
    OptionalInt undrained() {
        boolean[] drained = new boolean[cells()];
        Arrays.stream(outlets).forEach(outlet -> drained[outlet.cell()] = true);
        for (boolean spreading = true; spreading; ) {
            spreading = false;
            for (Link link : links) {
                if (drained[link.first()] != drained[link.second()]) {
                    drained[link.first()] = true;
                    drained[link.second()] = true;
                    spreading = true;
                }
            }
        }
        return IntStream.range(0, cells()).filter(cell -> !drained[cell]).findFirst();
    }
}
