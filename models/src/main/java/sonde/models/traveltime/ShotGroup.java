package sonde.models.traveltime;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import sonde.models.Section;

/**
 * The meshes of up to eight neighbouring shots, interleaved so that one vector holds the same node of each. A shot's
 * place in that vector is its lane. A step is a node and a heading, numbered {@code node * 4 + heading}.
 */
final class ShotGroup {
    static final int LANES = 8;

    // Where each of a stencil's coefficients lies, from the stencil's start. CENTRED is 1 or 0.
    static final int ACROSS = 0;
    static final int DOWN = LANES;
    static final int CENTRED = 2 * LANES;
    static final int LEAN = 3 * LANES;
    static final int GAIN = 4 * LANES;
    static final int SPAN_SQUARED = 5 * LANES;
    static final int LOW = 6 * LANES;
    static final int HIGH = 7 * LANES;
    private static final int STENCIL_SIZE = 8 * LANES;

    final int columns;
    final int rows;

    /** By lane. */
    final int[] sourceNodes;

    /** The field's cell for each cell and lane, or one past the last for air. */
    final int[] fieldCells;

    /** For each column, the first row whose node touches the ground in some lane. */
    final int[] firstRows;

    /** The distinct stencils, and where each step's starts. */
    final double[] stencils;

    final int[] stencilAt;

    /** The factors of {@link ShotMesh#factor}, and where each step's start. Steps that have only ones share the first. */
    final double[] factors;

    final int[] factorAt;

    /** For each pick, its row of the data. */
    final int[] pickRows;

    /** The first pick of each lane, and one past the last of the last. */
    final int[] firstPicks = new int[LANES + 1];

    /** For each pick, four places among the times, and the weights that interpolate them. */
    final int[] pickPlaces;

    final double[] pickWeights;

    /** Neighbours go together, since their times change in the same sweeps. */
    static List<ShotGroup> of(Section section, MeshLines lines, List<Shot> shots) {
        List<Shot> sorted = shots.stream()
                .sorted(Comparator.comparingDouble((Shot shot) -> shot.source().x())
                        .thenComparingDouble(shot -> shot.source().z()))
                .toList();
        int groups = (sorted.size() + LANES - 1) / LANES;
        return IntStream.range(0, groups)
                .mapToObj(k -> sorted.subList(k * sorted.size() / groups, (k + 1) * sorted.size() / groups))
                .map(some -> new ShotGroup(section, lines, some))
                .toList();
    }

    private ShotGroup(Section section, MeshLines lines, List<Shot> shots) {
        columns = lines.columns();
        rows = lines.rows();
        ShotMesh[] meshes = shots.stream()
                .map(shot -> new ShotMesh(section, lines, shot.source()))
                .toArray(ShotMesh[]::new);
        sourceNodes = Arrays.stream(meshes).mapToInt(ShotMesh::sourceNode).toArray();
        fieldCells = new int[nodes() * LANES];
        firstRows = new int[columns];
        findCells(meshes, section.cells());

        stencilAt = new int[nodes() * Heading.COUNT];
        factorAt = new int[stencilAt.length];
        Map<List<Stencil>, Integer> distinct = new LinkedHashMap<>();
        List<double[]> factorVectors = new ArrayList<>(List.of(ones()));
        for (int column = 1; column < columns - 1; column++) {
            for (int h = 0; h < Heading.COUNT; h++) {
                fitColumn(meshes, Heading.of(h), column, distinct, factorVectors);
            }
        }
        stencils = new double[distinct.size() * STENCIL_SIZE];
        distinct.forEach(this::interleave);
        factors = factorVectors.stream().flatMapToDouble(DoubleStream::of).toArray();

        pickRows =
                shots.stream().flatMapToInt(shot -> IntStream.of(shot.rows())).toArray();
        pickPlaces = new int[4 * pickRows.length];
        pickWeights = new double[pickPlaces.length];
        for (int lane = 0, at = 0; lane < meshes.length; lane++) {
            Shot shot = shots.get(lane);
            Arrays.fill(firstPicks, lane + 1, LANES + 1, firstPicks[lane] + shot.rows().length);
            for (Section.Point receiver : shot.receivers()) {
                ShotMesh.Reading reading = meshes[lane].reading(receiver, section.distance(shot.source(), receiver));
                for (int k = 0; k < 4; k++, at++) {
                    pickPlaces[at] = reading.nodes()[k] * LANES + lane;
                    pickWeights[at] = reading.weights()[k];
                }
            }
        }
    }

    int nodes() {
        return columns * rows;
    }

    /** The picks of the shot that has most. */
    int mostPicks() {
        return IntStream.range(0, LANES)
                .map(lane -> firstPicks[lane + 1] - firstPicks[lane])
                .max()
                .orElseThrow();
    }

    private static double[] ones() {
        double[] ones = new double[LANES];
        Arrays.fill(ones, 1);
        return ones;
    }

    private void findCells(ShotMesh[] meshes, int air) {
        Arrays.fill(fieldCells, air);
        Arrays.fill(firstRows, rows);
        for (int cell = 0; cell < nodes(); cell++) {
            int column = cell / rows;
            for (int lane = 0; lane < meshes.length; lane++) {
                fieldCells[cell * LANES + lane] = meshes[lane].fieldCell(column, cell % rows);
                if (fieldCells[cell * LANES + lane] != air) {
                    firstRows[column] = Math.min(firstRows[column], cell % rows);
                    firstRows[column + 1] = Math.min(firstRows[column + 1], cell % rows);
                }
            }
        }
    }

    private void fitColumn(
            ShotMesh[] meshes,
            Heading heading,
            int column,
            Map<List<Stencil>, Integer> distinct,
            List<double[]> factorVectors) {
        Stencil[] byLane = new Stencil[LANES];
        Arrays.fill(byLane, Stencil.OUTSIDE);
        int start = -1;
        for (int row = firstRows[column]; row < rows - 1; row++) {
            double[] factor = ones();
            boolean factored = false;
            for (int lane = 0; lane < meshes.length; lane++) {
                Stencil stencil = meshes[lane].stencil(heading, column, row);
                start = stencil.equals(byLane[lane]) ? start : -1;
                byLane[lane] = stencil;
                factor[lane] = meshes[lane].factor(heading, column, row, stencil);
                factored |= factor[lane] != 1;
            }
            if (start < 0) {
                start = distinct.computeIfAbsent(List.of(byLane), absent -> distinct.size() * STENCIL_SIZE);
            }
            int step = (column * rows + row) * Heading.COUNT + heading.index();
            stencilAt[step] = start;
            if (factored) {
                factorAt[step] = factorVectors.size() * LANES;
                factorVectors.add(factor);
            }
        }
    }

    private void interleave(List<Stencil> byLane, int start) {
        for (int lane = 0; lane < LANES; lane++) {
            Stencil stencil = byLane.get(lane);
            int at = start + lane;
            stencils[at + ACROSS] = stencil.across();
            stencils[at + DOWN] = stencil.down();
            stencils[at + CENTRED] = stencil.centred() ? 1 : 0;
            stencils[at + LEAN] = stencil.lean();
            stencils[at + GAIN] = stencil.gain();
            stencils[at + SPAN_SQUARED] = stencil.spanSquared();
            stencils[at + LOW] = stencil.low();
            stencils[at + HIGH] = stencil.high();
        }
    }

    /** A pick's time, from those of the nodes. */
    double read(int pick, double[] times) {
        double time = 0;
        for (int at = 4 * pick; at < 4 * pick + 4; at++) {
            time += pickWeights[at] * times[pickPlaces[at]];
        }
        return time;
    }

    /** The transpose of {@link #read}. */
    void spread(int pick, double weight, double[] byTime) {
        for (int at = 4 * pick; at < 4 * pick + 4; at++) {
            byTime[pickPlaces[at]] += weight * pickWeights[at];
        }
    }
}
