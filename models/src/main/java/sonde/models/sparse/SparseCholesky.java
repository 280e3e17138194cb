package sonde.models.sparse;

import java.util.Arrays;
import java.util.BitSet;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * L D Lᵀ factors of symmetric positive-definite matrices that share one pattern. The minimum-degree ordering and the
 * factor's structure are worked out once; the instance is immutable, and the caller owns each factor's numbers.
 */
public final class SparseCholesky {
    /** The unknown that is eliminated at each turn. */
    private final int[] order;

    /** Each turn's column: its pivot, and then its entries by ascending turn. */
    private final int[] starts;

    /** Each entry's row, as a turn. */
    private final int[] rows;

    /** Where each pair's value goes. */
    private final int[] places;

    /** Off the diagonal, the matrix has entries at (first[k], second[k]) and their mirror images. Pairs may repeat. */
    public SparseCholesky(int size, int[] first, int[] second) {
        this.order = new int[size];
        BitSet[] linked = eliminate(first, second, order);
        int[] turns = new int[size];
        this.starts = new int[size + 1];
        for (int turn = 0; turn < size; turn++) {
            turns[order[turn]] = turn;
            starts[turn + 1] = starts[turn] + 1 + linked[order[turn]].cardinality();
        }
        this.rows = Arrays.stream(order)
                .flatMap(unknown -> IntStream.concat(IntStream.of(unknown), linked[unknown].stream())
                        .map(other -> turns[other])
                        .sorted())
                .toArray();
        this.places = new int[first.length];
        Arrays.setAll(places, k -> {
            int column = Math.min(turns[first[k]], turns[second[k]]);
            return Arrays.binarySearch(
                    rows, starts[column], starts[column + 1], Math.max(turns[first[k]], turns[second[k]]));
        });
    }

    /** Fills in the order, and returns what each unknown was linked to when its turn came. */
    private static BitSet[] eliminate(int[] first, int[] second, int[] order) {
        BitSet[] linked = Stream.generate(BitSet::new).limit(order.length).toArray(BitSet[]::new);
        for (int k = 0; k < first.length; k++) {
            linked[first[k]].set(second[k]);
            linked[second[k]].set(first[k]);
        }
        int[] degrees = Arrays.stream(linked).mapToInt(BitSet::cardinality).toArray();
        for (int turn = 0; turn < order.length; turn++) {
            int next = 0;
            for (int other = 1; other < order.length; other++) {
                if (degrees[other] < degrees[next]) {
                    next = other;
                }
            }
            order[turn] = next;
            degrees[next] = Integer.MAX_VALUE;
            for (int other : linked[next].stream().toArray()) {
                linked[other].or(linked[next]);
                linked[other].clear(other);
                linked[other].clear(next);
                degrees[other] = linked[other].cardinality();
            }
        }
        return linked;
    }

    /** The length of a factor. */
    public int entries() {
        return rows.length;
    }

    /**
     * Factorises one matrix.
     *
     * @param offDiagonal by pair; the values of a repeated pair add up
     * @return false if the matrix is not positive definite
     */
    public boolean factorise(double[] diagonal, double[] offDiagonal, double[] factor) {
        Arrays.fill(factor, 0);
        for (int k = 0; k < places.length; k++) {
            factor[places[k]] += offDiagonal[k];
        }
        double[] column = new double[order.length];
        // Each finished column waits, in a linked list, at the next row that it has an entry in.
        int[] waiting = new int[order.length];
        int[] behind = new int[order.length];
        int[] reached = new int[order.length];
        Arrays.fill(waiting, -1);
        for (int turn = 0; turn < order.length; turn++) {
            for (int at = starts[turn]; at < starts[turn + 1]; at++) {
                column[rows[at]] = factor[at];
            }
            column[turn] = diagonal[order[turn]];
            for (int earlier = waiting[turn]; earlier >= 0; ) {
                int following = behind[earlier];
                subtract(factor, reached[earlier], starts[earlier + 1], factor[starts[earlier]], column);
                await(earlier, reached[earlier] + 1, waiting, behind, reached);
                earlier = following;
            }
            double pivot = column[turn];
            if (!(pivot > 0 && pivot < Double.POSITIVE_INFINITY)) {
                return false;
            }
            factor[starts[turn]] = pivot;
            for (int at = starts[turn] + 1; at < starts[turn + 1]; at++) {
                factor[at] = column[rows[at]] / pivot;
            }
            await(turn, starts[turn] + 1, waiting, behind, reached);
        }
        return true;
    }

    private void subtract(double[] factor, int from, int to, double pivot, double[] column) {
        double multiple = factor[from] * pivot;
        for (int at = from; at < to; at++) {
            column[rows[at]] -= multiple * factor[at];
        }
    }

    private void await(int column, int entry, int[] waiting, int[] behind, int[] reached) {
        if (entry < starts[column + 1]) {
            reached[column] = entry;
            behind[column] = waiting[rows[entry]];
            waiting[rows[entry]] = column;
        }
    }

    /** Replaces a right-hand side by the solution. */
    public void solve(double[] factor, double[] values) {
        double[] x = new double[order.length];
        Arrays.setAll(x, turn -> values[order[turn]]);
        for (int turn = 0; turn < x.length; turn++) {
            double known = x[turn];
            for (int at = starts[turn] + 1; at < starts[turn + 1]; at++) {
                x[rows[at]] -= factor[at] * known;
            }
        }
        for (int turn = x.length - 1; turn >= 0; turn--) {
            double sum = x[turn] / factor[starts[turn]];
            for (int at = starts[turn] + 1; at < starts[turn + 1]; at++) {
                sum -= factor[at] * x[rows[at]];
            }
            x[turn] = sum;
            values[order[turn]] = sum;
        }
    }
}
