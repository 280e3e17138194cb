package sonde.models.darcy;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import sonde.inference.field.Mesh;

/**
 * The cells on which each cell's equation depends: itself, then its neighbours. A Jacobian holds them end to end.
 *
 * @param own where each cell's entries start, and so its entry for itself; then the number of entries
 */
record Stencils(int[][] cells, int[] own) {
    /** The cells of each group depend on one another. */
    static Stencils of(int count, List<int[]> groups) {
        int[][] cells = new int[count][];
        Arrays.setAll(cells, cell -> new int[] {cell});
        for (int[] group : groups) {
            for (int cell : group) {
                for (int other : group) {
                    if (indexOf(cells[cell], other) < 0) {
                        cells[cell] = Arrays.copyOf(cells[cell], cells[cell].length + 1);
                        cells[cell][cells[cell].length - 1] = other;
                    }
                }
            }
        }
        int[] own = new int[count + 1];
        IntStream.range(0, count).forEach(cell -> own[cell + 1] = own[cell] + cells[cell].length);
        return new Stencils(cells, own);
    }

    static Stencils acrossEdges(Mesh mesh) {
        return of(
                mesh.count(),
                mesh.edges().stream()
                        .filter(edge -> edge.neighbour() != Mesh.OUTSIDE)
                        .map(edge -> new int[] {edge.cell(), edge.neighbour()})
                        .toList());
    }

    private static int indexOf(int[] stencil, int cell) {
        int at = stencil.length - 1;
        while (at >= 0 && stencil[at] != cell) {
            at--;
        }
        return at;
    }

    /** Where the derivative of one cell's equation by another cell goes. */
    int entry(int equation, int cell) {
        return own[equation] + indexOf(cells[equation], cell);
    }

    int entries() {
        return own[cells.length];
    }
}
