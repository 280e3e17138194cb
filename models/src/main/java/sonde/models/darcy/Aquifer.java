package sonde.models.darcy;

import java.util.ArrayDeque;
import java.util.BitSet;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Queue;
import java.util.stream.IntStream;
import sonde.inference.field.Mesh;

/**
 * All of a flow problem but the transmissivities. An edge of the outline that has no condition is closed.
 *
 * @param heads the fixed head at the midpoint of each such edge, in the order given
 * @param inflows the total into the aquifer through each such edge
 * @param sources into each cell, from wells and recharge
 */
record Aquifer(Mesh mesh, Map<Mesh.Edge, Double> heads, Map<Mesh.Edge, Double> inflows, double[] sources) {
    /** A cell from which no water can reach a fixed head, so that its own head is not determined. */
    OptionalInt undrained() {
        int[][] neighbours = Stencils.acrossEdges(mesh).cells();
        BitSet drained = new BitSet();
        Queue<Integer> reached = new ArrayDeque<>();
        heads.keySet().forEach(edge -> reached.add(edge.cell()));
        while (!reached.isEmpty()) {
            for (int cell : neighbours[reached.remove()]) {
                if (!drained.get(cell)) {
                    drained.set(cell);
                    reached.add(cell);
                }
            }
        }
        return IntStream.range(0, mesh.count())
                .filter(cell -> !drained.get(cell))
                .findFirst();
    }
}
