package sonde.models.darcy;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.inference.field.Mesh;

/**
 * The corners of cells and the halves of edges that meet at one vertex. In each corner the head is linear, through its values at
 * the centroid and at one point of each half-edge, where it is continuous.
 *
 * @param cells the cell of each corner
 * @param sides each corner's two half-edges; those without a fixed head are numbered first
 * @param shapes each corner's 2 × 2 matrix, by rows, from the drops in head towards its half-edges to the flows out through
 *     them, for a transmissivity of 1
 * @param inflows into the aquifer through each half-edge without a fixed head
 * @param fixedHeads on each of the others
 */
record InteractionRegion(int[] cells, int[] sides, double[] shapes, double[] inflows, double[] fixedHeads) {
    static List<InteractionRegion> all(Aquifer aquifer) {
        List<List<Mesh.Edge>> byVertex = Stream.<List<Mesh.Edge>>generate(ArrayList::new)
                .limit(aquifer.mesh().points().length)
                .toList();
        for (Mesh.Edge edge : aquifer.mesh().edges()) {
            for (int vertex : new int[] {edge.from(), edge.to()}) {
                List<Mesh.Edge> edges = byVertex.get(vertex);
                edges.add(aquifer.heads().containsKey(edge) ? edges.size() : 0, edge);
            }
        }
        return IntStream.range(0, byVertex.size())
                .filter(vertex -> !byVertex.get(vertex).isEmpty())
                .mapToObj(vertex -> around(vertex, byVertex.get(vertex), aquifer))
                .toList();
    }

    private static InteractionRegion around(int vertex, List<Mesh.Edge> edges, Aquifer aquifer) {
        int[] cells = edges.stream()
                .flatMapToInt(edge -> IntStream.of(edge.cell(), edge.neighbour()))
                .filter(cell -> cell != Mesh.OUTSIDE)
                .distinct()
                .toArray();
        int[] sides = Arrays.stream(cells)
                .flatMap(cell -> IntStream.range(0, edges.size())
                        .filter(k -> edges.get(k).cell() == cell || edges.get(k).neighbour() == cell))
                .toArray();
        double[] inflows = edges.stream()
                .filter(edge -> !aquifer.heads().containsKey(edge))
                .mapToDouble(edge -> aquifer.inflows().getOrDefault(edge, 0.0) / 2)
                .toArray();
        ContinuityPoints points = new ContinuityPoints(aquifer.mesh(), vertex, edges, inflows.length, cells, sides);
        return new InteractionRegion(
                cells,
                sides,
                IntStream.range(0, cells.length)
                        .mapToObj(points::shape)
                        .flatMapToDouble(Arrays::stream)
                        .toArray(),
                inflows,
                edges.stream()
                        .flatMap(edge -> Stream.ofNullable(aquifer.heads().get(edge)))
                        .mapToDouble(head -> head)
                        .toArray());
    }

    /** The number of half-edges whose head is unknown. */
    int unknowns() {
        return inflows.length;
    }

    int halfEdges() {
        return inflows.length + fixedHeads.length;
    }

    /** The cells whose corners here are so distorted that the flows between them could be unstable. */
    IntStream distortedCells() {
        return IntStream.range(0, cells.length > 1 ? cells.length : 0)
                .filter(corner -> {
                    double[] w = Arrays.copyOfRange(shapes, 4 * corner, 4 * corner + 4);
                    return !(w[0] > 0 && w[3] > 0 && w[0] * w[3] > w[1] * w[2]);
                })
                .map(corner -> cells[corner]);
    }

    /** The flow out through a corner's two half-edges for a unit drop towards one of them. */
    double outflowPerDrop(int corner, int side) {
        return shapes[4 * corner + side] + shapes[4 * corner + 2 + side];
    }
}
