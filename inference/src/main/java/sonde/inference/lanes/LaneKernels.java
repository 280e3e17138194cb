package sonde.inference.lanes;

import java.util.Arrays;

/** The general hot loops, in plain Java. {@link VectorKernels} gives the same bits faster. */
public class LaneKernels {
    LaneKernels() {}

    /** Sets {@code out} to a row-major matrix, the same for all lanes, times the first rows of a block. */
    public final void multiply(double[] matrix, int columns, double[] block, double[] out, int lanes) {
        int rows = columns == 0 ? 0 : matrix.length / columns;
        Arrays.fill(out, 0, rows * lanes, 0);
        accumulate(new Factor(matrix, rows, columns, columns, 1), block, out, lanes);
    }

    /** Adds to the first rows of {@code out} the transpose of a row-major matrix times a block. */
    public final void addTransposed(double[] matrix, int columns, double[] block, double[] out, int lanes) {
        accumulate(new Factor(matrix, columns, matrix.length / columns, 1, columns), block, out, lanes);
    }

    /** A matrix whose entry (i, k) is at {@code i * rowStep + k * columnStep}. */
    record Factor(double[] values, int rows, int columns, int rowStep, int columnStep) {}

    /** Adds a matrix times a block to {@code out}, a column at a time in each entry. */
    void accumulate(Factor matrix, double[] block, double[] out, int lanes) {
        accumulateFrom(matrix, block, out, lanes, 0);
    }

    static void accumulateFrom(Factor matrix, double[] block, double[] out, int lanes, int first) {
        for (int row = 0; row < matrix.rows(); row += 4) {
            for (int c = first; c < lanes; c++) {
                accumulateFourRows(matrix, block, out, lanes, row, c);
            }
        }
    }

    /** Four sums, so that none waits for the last. Past the last row, that row is computed again. */
    private static void accumulateFourRows(Factor matrix, double[] block, double[] out, int lanes, int row0, int c) {
        int row1 = Math.min(row0 + 1, matrix.rows() - 1);
        int row2 = Math.min(row0 + 2, matrix.rows() - 1);
        int row3 = Math.min(row0 + 3, matrix.rows() - 1);
        double[] values = matrix.values();
        int rowStep = matrix.rowStep();
        double sum0 = out[row0 * lanes + c];
        double sum1 = out[row1 * lanes + c];
        double sum2 = out[row2 * lanes + c];
        double sum3 = out[row3 * lanes + c];
        for (int k = 0; k < matrix.columns(); k++) {
            double x = block[k * lanes + c];
            int column = k * matrix.columnStep();
            sum0 = MultiplyAdd.of(values[row0 * rowStep + column], x, sum0);
            sum1 = MultiplyAdd.of(values[row1 * rowStep + column], x, sum1);
            sum2 = MultiplyAdd.of(values[row2 * rowStep + column], x, sum2);
            sum3 = MultiplyAdd.of(values[row3 * rowStep + column], x, sum3);
        }
        out[row0 * lanes + c] = sum0;
        out[row1 * lanes + c] = sum1;
        out[row2 * lanes + c] = sum2;
        out[row3 * lanes + c] = sum3;
    }

    /**
     * Sets {@code out} to a weighted sum of the first rows of a row-major matrix, or of as many of their entries as it has.
     *
     * @param from the first row's weight, which those of the others follow
     */
    public void combineRows(double[] weights, int from, int rows, double[] matrix, int columns, double[] out) {
        Arrays.fill(out, 0);
        for (int k = 0; k < rows; k++) {
            double weight = weights[from + k];
            for (int j = 0; j < out.length; j++) {
                out[j] = MultiplyAdd.of(weight, matrix[k * columns + j], out[j]);
            }
        }
    }

    /** Sets each lane {@code c} of {@code out} to the sum over k of a[aAt + k·aStep + c] × b[bAt + k·bStep + c]. */
    public void dot(double[] a, int aAt, int aStep, double[] b, int bAt, int bStep, int count, double[] out) {
        for (int c = 0; c < out.length; c++) {
            out[c] = dotOne(a, aAt + c, aStep, b, bAt + c, bStep, count);
        }
    }

    static double dotOne(double[] a, int aAt, int aStep, double[] b, int bAt, int bStep, int count) {
        double sum = 0;
        for (int k = 0; k < count; k++) {
            sum = MultiplyAdd.of(a[aAt + k * aStep], b[bAt + k * bStep], sum);
        }
        return sum;
    }

    /** Sets {@code count} entries of {@code out} to the products of as many of {@code a} and {@code b}. */
    public void product(double[] a, int aAt, double[] b, int bAt, double[] out, int outAt, int count) {
        for (int i = 0; i < count; i++) {
            out[outAt + i] = a[aAt + i] * b[bAt + i];
        }
    }

    /** As {@link #product}, but adds to {@code out}. */
    public void addProduct(double[] a, int aAt, double[] b, int bAt, double[] out, int outAt, int count) {
        for (int i = 0; i < count; i++) {
            out[outAt + i] += a[aAt + i] * b[bAt + i];
        }
    }
}
