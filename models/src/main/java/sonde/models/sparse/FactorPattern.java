package sonde.models.sparse;

import java.util.Arrays;
import java.util.stream.IntStream;

/** Where the triangular factor of a matrix with a symmetric pattern has entries, in minimum-degree order. */
final class FactorPattern {
    /** The unknown that is eliminated at each turn. */
    final int[] order;

    /** The turn of each unknown. */
    final int[] turns;

    /** Each turn's column: its pivot, and then its entries by ascending turn. */
    final int[] starts;

    /** Each entry's row, as a turn. */
    final int[] rows;

    /** Where each pair's value goes. */
    final int[] places;

    FactorPattern(int size, int[] first, int[] second) {
        this(new int[size], first, second);
    }

    /** With each unknown's stage for {@link MinimumDegree}. */
    FactorPattern(int[] stages, int[] first, int[] second) {
        int size = stages.length;
        MinimumDegree graph = new MinimumDegree(stages, first, second);
        order = new int[size];
        turns = new int[size];
        starts = new int[size + 1];
        for (int turn = 0; turn < size; turn++) {
            order[turn] = graph.next();
            turns[order[turn]] = turn;
            starts[turn + 1] = Math.addExact(starts[turn], 1 + graph.neighboursOf(order[turn]).length);
        }
        rows = new int[starts[size]];
        for (int turn = 0; turn < size; turn++) {
            int at = starts[turn];
            rows[at++] = turn;
            for (int other : graph.neighboursOf(order[turn])) {
                rows[at++] = turns[other];
            }
            Arrays.sort(rows, starts[turn], at);
        }
        places = IntStream.range(0, first.length)
                .map(k -> place(turns[first[k]], turns[second[k]]))
                .toArray();
    }

    private int place(int turn, int other) {
        int column = Math.min(turn, other);
        return Arrays.binarySearch(rows, starts[column], starts[column + 1], Math.max(turn, other));
    }

    /** For a left-looking factorisation: each finished column waits, in a linked list, at the next row that it has an entry in. */
    final class Pending {
        /** The first column that waits at each row, or -1. */
        final int[] first = new int[order.length];

        /** The column that follows each in its list, or -1. */
        final int[] following = new int[order.length];

        /** The entry at which each column waits. */
        final int[] reached = new int[order.length];

        Pending() {
            Arrays.fill(first, -1);
        }

        void add(int column, int entry) {
            if (entry < starts[column + 1]) {
                reached[column] = entry;
                following[column] = first[rows[entry]];
                first[rows[entry]] = column;
            }
        }
    }

    /**
     * Replaces b by the solution of L D Uᵀ x = b, where L and U have unit diagonals and this pattern.
     *
     * @param factor holds D in place of the first triangle's diagonal
     * @param lower where L starts in it
     * @param upper where U starts
     */
    void solve(double[] factor, int lower, int upper, double[] values) {
        double[] x = new double[order.length];
        Arrays.setAll(x, turn -> values[order[turn]]);
        for (int turn = 0; turn < x.length; turn++) {
            double known = x[turn];
            for (int at = starts[turn] + 1; at < starts[turn + 1]; at++) {
                x[rows[at]] -= factor[lower + at] * known;
            }
        }
        for (int turn = x.length - 1; turn >= 0; turn--) {
            double sum = x[turn] / factor[starts[turn]];
            for (int at = starts[turn] + 1; at < starts[turn + 1]; at++) {
                sum -= factor[upper + at] * x[rows[at]];
            }
            x[turn] = sum;
            values[order[turn]] = sum;
        }
    }
}
