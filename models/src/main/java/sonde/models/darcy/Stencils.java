package sonde.models.darcy;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Where each flow's derivatives go among the entries of the Jacobians. A cell's stencil is itself, then its neighbours.
 *
 * @param own each cell's entry for itself
 * @param forward for each link, its first cell's entry for its second
 * @param backward the other way round
 */
record Stencils(int[][] cells, int[] own, int[] forward, int[] backward) {
    static Stencils of(Aquifer aquifer) {
        List<List<Integer>> lists = IntStream.range(0, aquifer.cells())
                .<List<Integer>>mapToObj(cell -> new ArrayList<>(List.of(cell)))
                .toList();
        for (Aquifer.Link link : aquifer.links()) {
            if (!lists.get(link.first()).contains(link.second())) {
                lists.get(link.first()).add(link.second());
                lists.get(link.second()).add(link.first());
            }
        }
        int[] own = new int[lists.size()];
        for (int cell = 1; cell < own.length; cell++) {
            own[cell] = own[cell - 1] + lists.get(cell - 1).size();
        }
        return new Stencils(
                lists.stream()
                        .map(list -> list.stream().mapToInt(cell -> cell).toArray())
                        .toArray(int[][]::new),
                own,
                Arrays.stream(aquifer.links())
                        .mapToInt(link ->
                                own[link.first()] + lists.get(link.first()).indexOf(link.second()))
                        .toArray(),
                Arrays.stream(aquifer.links())
                        .mapToInt(link ->
                                own[link.second()] + lists.get(link.second()).indexOf(link.first()))
                        .toArray());
    }

    int entries() {
        return own[own.length - 1] + cells[own.length - 1].length;
    }
}
