package sonde.models.traveltime;

import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.inference.field.Axis;

/**
 * The cells cut into slabs at every sensor's depth, so that all sensors lie on boundaries, and the distinct paths that
 * the data need. Boundary j is the top of slab j.
 *
 * @param down the slabs from the top, for waves that run along a slab below both sensors
 * @param up the same from the bottom, for waves that run along one above them
 * @param offsets each path's horizontal distance
 * @param pathOfRow each datum's path: reciprocal and repeated picks share one
 */
record Layers(Stack down, Stack up, double[] offsets, double farthest, int[] pathOfRow) {
    /**
     * The slabs in one direction.
     *
     * @param cells each slab's cell
     * @param near each path's sensor boundary that comes first in this direction
     * @param far each path's other one
     * @param pathsFrom for each boundary, the paths whose near end it is, by far end and then offset
     */
    record Stack(
            int[] cells, double[] thicknesses, int[] near, int[] far, int[][] pathsFrom, int firstNear, int firstFar) {
        private static Stack of(int[] cells, double[] thicknesses, int[] near, int[] far) {
            Map<Integer, List<Integer>> grouped = IntStream.range(0, near.length)
                    .boxed()
                    .sorted(Comparator.comparingInt(path -> far[path]))
                    .collect(Collectors.groupingBy(path -> near[path]));
            int[][] pathsFrom = new int[cells.length + 1][];
            Arrays.setAll(
                    pathsFrom,
                    boundary -> grouped.getOrDefault(boundary, List.of()).stream()
                            .mapToInt(path -> path)
                            .toArray());
            return new Stack(
                    cells,
                    thicknesses,
                    near,
                    far,
                    pathsFrom,
                    Arrays.stream(near).min().orElseThrow(),
                    Arrays.stream(far).min().orElseThrow());
        }

        private Stack mirrored() {
            int slabs = cells.length;
            return of(
                    IntStream.range(0, slabs)
                            .map(slab -> cells[slabs - 1 - slab])
                            .toArray(),
                    IntStream.range(0, slabs)
                            .mapToDouble(slab -> thicknesses[slabs - 1 - slab])
                            .toArray(),
                    Arrays.stream(far).map(boundary -> slabs - boundary).toArray(),
                    Arrays.stream(near).map(boundary -> slabs - boundary).toArray());
        }
    }

    private record Ends(int top, int bottom, double offset) {}

    /** Takes the sensors' depths in units of cells. */
    static Layers of(Axis axis, double[] sources, double[] receivers, double[] offsets) {
        double[] boundaries = Stream.of(
                        IntStream.rangeClosed(0, axis.cells()).asDoubleStream().toArray(), sources, receivers)
                .flatMapToDouble(Arrays::stream)
                .sorted()
                .distinct()
                .toArray();
        List<Ends> ofRows = IntStream.range(0, offsets.length)
                .mapToObj(row -> new Ends(
                        Arrays.binarySearch(boundaries, Math.min(sources[row], receivers[row])),
                        Arrays.binarySearch(boundaries, Math.max(sources[row], receivers[row])),
                        offsets[row]))
                .toList();
        Comparator<Ends> order = Comparator.comparingInt(Ends::top)
                .thenComparingInt(Ends::bottom)
                .thenComparingDouble(Ends::offset);
        List<Ends> paths = ofRows.stream().distinct().sorted(order).toList();
        int slabs = boundaries.length - 1;
        Stack down = Stack.of(
                IntStream.range(0, slabs).map(slab -> (int) boundaries[slab]).toArray(),
                IntStream.range(0, slabs)
                        .mapToDouble(slab -> (boundaries[slab + 1] - boundaries[slab]) * axis.width())
                        .toArray(),
                paths.stream().mapToInt(Ends::top).toArray(),
                paths.stream().mapToInt(Ends::bottom).toArray());
        return new Layers(
                down,
                down.mirrored(),
                paths.stream().mapToDouble(Ends::offset).toArray(),
                Arrays.stream(offsets).max().orElseThrow(),
                ofRows.stream()
                        .mapToInt(ends -> Collections.binarySearch(paths, ends, order))
                        .toArray());
    }

    int slabs() {
        return down.cells().length;
    }

    int cells() {
        return down.cells()[slabs() - 1] + 1;
    }
}
