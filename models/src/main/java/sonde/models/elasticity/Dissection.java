package sonde.models.elasticity;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The layout of a Cholesky factor over a grid of nodes, in George's nested dissection order: each half of a rectangle, and then
 * the line between them. At 33 × 33 nodes that takes a third of the arithmetic of a band. An entry is the 2 × 2 tile between two nodes.
 */
final class Dissection {
    /** A rectangle of no more nodes than this is eliminated whole. */
    private static final int LEAF = 2;

    private final int columns;
    private final int rows;
    private final List<Panel> panels = new ArrayList<>();
    private final int[] turns;
    private final int[] panelOf;
    private final int[] targets;
    private int eliminated;
    private int tiles;

    /**
     * Nodes that are eliminated together, and their dense columns of the factor.
     *
     * @param nodes its own, and then the later ones that they come to be linked to
     */
    record Panel(int first, int own, int[] nodes) {
        int tile(int row, int column) {
            return first + row * own + column;
        }
    }

    Dissection(int columns, int rows) {
        this.columns = columns;
        this.rows = rows;
        this.turns = new int[columns * rows];
        this.panelOf = new int[turns.length];
        dissect(0, columns, 0, rows);
        for (Panel panel : panels) {
            int[] sorted = Arrays.stream(panel.nodes())
                    .boxed()
                    .sorted(Comparator.comparingInt(node -> turns[node]))
                    .mapToInt(node -> node)
                    .toArray();
            System.arraycopy(sorted, 0, panel.nodes(), 0, sorted.length);
        }
        IntStream.Builder updated = IntStream.builder();
        for (Panel panel : panels) {
            for (int i = panel.own(); i < panel.nodes().length; i++) {
                for (int j = panel.own(); j <= i; j++) {
                    updated.add(tile(panel.nodes()[i], panel.nodes()[j]));
                }
            }
        }
        this.targets = updated.build().toArray();
    }

    /** A lower bound on one factor and its targets: each halving of the shorter side adds some tiles for every node. */
    static double leastBytes(int columns, int rows) {
        return 128.0 * columns * rows * Math.getExponent((double) Math.min(columns, rows));
    }

    private void dissect(int left, int right, int low, int high) {
        if (left >= right || low >= high) {
            return;
        }
        IntStream own;
        if ((right - left) * (high - low) <= LEAF) {
            own = within(left, right, low, high);
        } else if (right - left > high - low) {
            int middle = (left + right) / 2;
            dissect(left, middle, low, high);
            dissect(middle + 1, right, low, high);
            own = within(middle, middle + 1, low, high);
        } else {
            int middle = (low + high) / 2;
            dissect(left, right, low, middle);
            dissect(left, right, middle + 1, high);
            own = within(left, right, middle, middle + 1);
        }
        int[] nodes = own.toArray();
        for (int node : nodes) {
            turns[node] = eliminated++;
            panelOf[node] = panels.size();
        }
        IntStream ring = within(
                        Math.max(left - 1, 0),
                        Math.min(right + 1, columns),
                        Math.max(low - 1, 0),
                        Math.min(high + 1, rows))
                .filter(node -> node % columns < left
                        || node % columns >= right
                        || node / columns < low
                        || node / columns >= high);
        Panel panel = new Panel(
                tiles,
                nodes.length,
                IntStream.concat(Arrays.stream(nodes), ring).toArray());
        panels.add(panel);
        tiles += panel.own() * panel.nodes().length;
    }

    private IntStream within(int left, int right, int low, int high) {
        return IntStream.range(low, high).flatMap(row -> IntStream.range(row * columns + left, row * columns + right));
    }

    List<Panel> panels() {
        return panels;
    }

    int tiles() {
        return tiles;
    }

    /** For each panel in turn, the tiles of the lower triangle of its later nodes, by rows. */
    int[] targets() {
        return targets;
    }

    boolean isBefore(int node, int other) {
        return turns[node] < turns[other];
    }

    /** The tile of two linked nodes, of which the column's must not be the later. */
    int tile(int row, int column) {
        Panel panel = panels.get(panelOf[column]);
        int[] nodes = panel.nodes();
        int place = 0;
        while (nodes[place] != row) {
            place++;
        }
        return panel.tile(place, turns[column] - turns[nodes[0]]);
    }
}
