package sonde.models.sparse;

import java.util.Arrays;

/**
 * L D Lᵀ factors of symmetric positive-definite matrices that share one pattern. The minimum-degree ordering and the
 * factor's structure are worked out once; the instance is immutable, and the caller owns each factor's numbers.
 */
public final class SparseCholesky {
    private final FactorPattern pattern;

    /** Off the diagonal, the matrix has entries at (first[k], second[k]) and their mirror images. Pairs may repeat. */
    public SparseCholesky(int size, int[] first, int[] second) {
        this.pattern = new FactorPattern(size, first, second);
    }

    /** The length of a factor. */
    public int entries() {
        return pattern.rows.length;
    }

    /**
     * Factorises one matrix.
     *
     * @param offDiagonal by pair; the values of a repeated pair add up
     * @return false if the matrix is not positive definite
     */
    public boolean factorise(double[] diagonal, double[] offDiagonal, double[] factor) {
        int[] starts = pattern.starts;
        int[] rows = pattern.rows;
        Arrays.fill(factor, 0);
        for (int k = 0; k < pattern.places.length; k++) {
            factor[pattern.places[k]] += offDiagonal[k];
        }
        double[] column = new double[pattern.order.length];
        FactorPattern.Pending pending = pattern.new Pending();
        for (int turn = 0; turn < column.length; turn++) {
            for (int at = starts[turn]; at < starts[turn + 1]; at++) {
                column[rows[at]] = factor[at];
            }
            column[turn] = diagonal[pattern.order[turn]];
            for (int earlier = pending.first[turn]; earlier >= 0; ) {
                int following = pending.following[earlier];
                subtract(factor, pending.reached[earlier], starts[earlier + 1], factor[starts[earlier]], column);
                pending.add(earlier, pending.reached[earlier] + 1);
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
            pending.add(turn, starts[turn] + 1);
        }
        return true;
    }

    private void subtract(double[] factor, int from, int to, double pivot, double[] column) {
        int[] rows = pattern.rows;
        double multiple = factor[from] * pivot;
        for (int at = from; at < to; at++) {
            column[rows[at]] -= multiple * factor[at];
        }
    }

    /** Replaces a right-hand side by the solution. */
    public void solve(double[] factor, double[] values) {
        pattern.solve(factor, 0, 0, values);
    }
}
