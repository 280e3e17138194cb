package sonde.models.traveltime;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;

/**
 * One or two {@link ShotGroup}s side by side, in single precision, so that one vector holds a node of 16 shots. Lengths are in
 * units of {@link #unit}, which keeps them far from the limits of a float.
 */
final class FloatShotGroup {
    static final int LANES = 2 * ShotGroup.LANES;

    // Where each of a stencil's coefficients lies, from the stencil's start. RANGE is the high limit less the low.
    static final int ACROSS = 0;
    static final int DOWN = LANES;
    static final int CENTRED = 2 * LANES;
    static final int LEAN = 3 * LANES;
    static final int GAIN = 4 * LANES;
    static final int SPAN_SQUARED = 5 * LANES;
    static final int LOW = 6 * LANES;
    static final int RANGE = 7 * LANES;
    private static final int COEFFICIENTS = 8;

    final double unit;
    final int rows;
    final int[] firstRows;
    final int[] sourceNodes;

    /** Of each source, among the times. */
    final int[] sourcePlaces;

    final int[] fieldCells;
    final float[] stencils;
    final int[] stencilAt;
    final float[] factors;
    final int[] factorAt;
    final int[] pickRows;

    /** For each pick, four places among the times, and the weights that interpolate them. */
    final int[] pickPlaces;

    final double[] pickWeights;

    /** A half without shots repeats the meshes of the other, and no wave starts in it. */
    private final ShotGroup[] halves;

    static List<FloatShotGroup> of(List<ShotGroup> groups, double unit) {
        return IntStream.range(0, (groups.size() + 1) / 2)
                .mapToObj(k -> new FloatShotGroup(groups.subList(2 * k, Math.min(2 * k + 2, groups.size())), unit))
                .toList();
    }

    private FloatShotGroup(List<ShotGroup> groups, double unit) {
        this.unit = unit;
        halves = new ShotGroup[] {groups.get(0), groups.get(groups.size() - 1)};
        rows = halves[0].rows;
        firstRows = new int[halves[0].columns];
        Arrays.setAll(firstRows, column -> Math.min(halves[0].firstRows[column], halves[1].firstRows[column]));
        sourceNodes = groups.stream()
                .flatMapToInt(group -> IntStream.of(group.sourceNodes))
                .toArray();
        sourcePlaces = places(
                groups,
                group -> IntStream.range(0, group.sourceNodes.length)
                        .map(lane -> group.sourceNodes[lane] * ShotGroup.LANES + lane));
        pickRows = groups.stream()
                .flatMapToInt(group -> IntStream.of(group.pickRows))
                .toArray();
        pickPlaces = places(groups, group -> IntStream.of(group.pickPlaces));
        pickWeights = groups.stream()
                .flatMapToDouble(group -> Arrays.stream(group.pickWeights))
                .toArray();
        fieldCells = new int[halves[0].nodes() * LANES];
        Arrays.setAll(fieldCells, at -> half(at).fieldCells[at / LANES * ShotGroup.LANES + at % ShotGroup.LANES]);
        stencilAt = new int[halves[0].stencilAt.length];
        stencils = merged(group -> group.stencilAt, group -> group.stencils, COEFFICIENTS, stencilAt);
        factorAt = new int[stencilAt.length];
        factors = merged(group -> group.factorAt, group -> group.factors, 1, factorAt);
        rescaleStencils();
    }

    private ShotGroup half(int place) {
        return halves[place % LANES / ShotGroup.LANES];
    }

    /** Turns places among each half's times into places among this group's. */
    private static int[] places(List<ShotGroup> groups, Function<ShotGroup, IntStream> own) {
        return IntStream.range(0, groups.size())
                .flatMap(k -> own.apply(groups.get(k))
                        .map(at -> at / ShotGroup.LANES * LANES + k * ShotGroup.LANES + at % ShotGroup.LANES))
                .toArray();
    }

    /** One table for the pairs of the halves' entries that steps use, each of so many vectors. It fills in where each step's starts. */
    private float[] merged(
            Function<ShotGroup, int[]> starts, Function<ShotGroup, double[]> table, int vectors, int[] mergedStarts) {
        Map<List<Integer>, Integer> distinct = new HashMap<>();
        // Entries are numbered in the order in which a sweep reads them.
        for (int heading = 0; heading < Heading.COUNT; heading++) {
            for (int step = heading; step < mergedStarts.length; step += Heading.COUNT) {
                mergedStarts[step] = distinct.computeIfAbsent(
                        List.of(starts.apply(halves[0])[step], starts.apply(halves[1])[step]),
                        absent -> distinct.size() * vectors * LANES);
            }
        }
        float[] values = new float[distinct.size() * vectors * LANES];
        distinct.forEach((pair, start) -> {
            for (int at = 0; at < vectors * LANES; at++) {
                int from = pair.get(at % LANES / ShotGroup.LANES) + at / LANES * ShotGroup.LANES + at % ShotGroup.LANES;
                values[start + at] = (float) table.apply(half(at))[from];
            }
        });
        return values;
    }

    private void rescaleStencils() {
        float scale = (float) (1 / unit);
        for (int start = 0; start < stencils.length; start += COEFFICIENTS * LANES) {
            for (int at = start; at < start + LANES; at++) {
                stencils[at + ACROSS] *= scale;
                stencils[at + DOWN] *= scale;
                stencils[at + SPAN_SQUARED] *= scale * scale;
                stencils[at + LOW] *= scale;
                stencils[at + RANGE] = Math.max(stencils[at + RANGE] * scale - stencils[at + LOW], 0);
            }
        }
    }
}
