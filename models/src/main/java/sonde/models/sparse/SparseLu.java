package sonde.models.sparse;

import java.util.Arrays;

/**
 * As {@link SparseCholesky}, for matrices whose pattern is symmetric but whose values are not. It does not pivot, so it suits
 * those that are close to positive definite.
 */
public final class SparseLu {
    private final FactorPattern pattern;

    /** Where the upper triangle starts in a factor. It is stored transposed. */
    private final int upper;

    /** Where the values at (first[k], second[k]) go, and those at (second[k], first[k]). */
    private final int[] forwardPlaces;

    private final int[] backwardPlaces;

    /** Off the diagonal, the matrix has entries at (first[k], second[k]) and at (second[k], first[k]). */
    public SparseLu(int size, int[] first, int[] second) {
        pattern = new FactorPattern(size, first, second);
        upper = pattern.rows.length;
        forwardPlaces = pattern.places.clone();
        backwardPlaces = pattern.places.clone();
        for (int k = 0; k < first.length; k++) {
            (pattern.turns[first[k]] < pattern.turns[second[k]] ? forwardPlaces : backwardPlaces)[k] += upper;
        }
    }

    /** The length of a factor. */
    public int entries() {
        return Math.multiplyExact(2, upper);
    }

    /**
     * Factorises one matrix.
     *
     * @param forward the value in row first[k] and column second[k]
     * @param backward that in row second[k] and column first[k]
     * @return false if a pivot is zero or not finite
     */
    public boolean factorise(double[] diagonal, double[] forward, double[] backward, double[] factor) {
        Arrays.fill(factor, 0);
        for (int k = 0; k < forward.length; k++) {
            factor[forwardPlaces[k]] += forward[k];
            factor[backwardPlaces[k]] += backward[k];
        }
        // The column below each pivot and the row beside it, interleaved.
        double[] work = new double[2 * diagonal.length];
        FactorPattern.Pending pending = pattern.new Pending();
        for (int turn = 0; turn < diagonal.length; turn++) {
            int start = pattern.starts[turn];
            int end = pattern.starts[turn + 1];
            work[2 * turn] = diagonal[pattern.order[turn]];
            for (int at = start + 1; at < end; at++) {
                work[2 * pattern.rows[at]] = factor[at];
                work[2 * pattern.rows[at] + 1] = factor[upper + at];
            }
            subtractEarlier(turn, pending, factor, work);
            factor[start] = work[2 * turn];
            if (factor[start] == 0 || !Double.isFinite(factor[start])) {
                return false;
            }
            for (int at = start + 1; at < end; at++) {
                factor[at] = work[2 * pattern.rows[at]] / factor[start];
                factor[upper + at] = work[2 * pattern.rows[at] + 1] / factor[start];
            }
            pending.add(turn, start + 1);
        }
        return true;
    }

    private void subtractEarlier(int turn, FactorPattern.Pending pending, double[] factor, double[] work) {
        int[] rows = pattern.rows;
        int earlier = pending.first[turn];
        while (earlier >= 0) {
            int from = pending.reached[earlier];
            double pivot = factor[pattern.starts[earlier]];
            double ofColumn = factor[upper + from] * pivot;
            double ofRow = factor[from] * pivot;
            for (int at = from, end = pattern.starts[earlier + 1]; at < end; at++) {
                work[2 * rows[at]] -= ofColumn * factor[at];
                work[2 * rows[at] + 1] -= ofRow * factor[upper + at];
            }
            int done = earlier;
            earlier = pending.following[done];
            pending.add(done, from + 1);
        }
    }

    /** Replaces a right-hand side by the solution. */
    public void solve(double[] factor, double[] values) {
        pattern.solve(factor, 0, upper, values);
    }

    /** The same for the transposed matrix. */
    public void solveTransposed(double[] factor, double[] values) {
        pattern.solve(factor, upper, 0, values);
    }
}
