package sonde.inference.linalg;

import sonde.inference.lanes.KernelPath;
import sonde.inference.lanes.LaneKernels;

/** A small square matrix for each lane. Its factor, products and solves use the lower triangle alone. */
public final class LaneMatrix {
    private final LaneKernels kernels;
    private final int size;
    private final int lanes;
    private final int rowStep;
    private final double[] values;
    private final double[] sum;
    private final double[] reciprocals;

    public LaneMatrix(KernelPath path, int size, int lanes) {
        this.kernels = path.kernels();
        this.size = size;
        this.lanes = lanes;
        this.rowStep = size * lanes;
        this.values = new double[size * rowStep];
        this.sum = new double[lanes];
        this.reciprocals = new double[rowStep];
    }

    /** Entry (i, j) of lane c is at {@code at(i, j) + c}. */
    public double[] values() {
        return values;
    }

    public int at(int row, int column) {
        return row * rowStep + column * lanes;
    }

    /** Replaces the leading rows by their Cholesky factor. A lane that is not positive definite gets NaN. */
    public void factor(int rows) {
        for (int j = 0; j < rows; j++) {
            kernels.dot(values, at(j, 0), lanes, values, at(j, 0), lanes, j, sum);
            for (int c = 0, diagonal = at(j, j); c < lanes; c++) {
                values[diagonal + c] = Math.sqrt(values[diagonal + c] - sum[c]);
                reciprocals[j * lanes + c] = 1 / values[diagonal + c];
            }
            for (int i = j + 1; i < rows; i++) {
                kernels.dot(values, at(i, 0), lanes, values, at(j, 0), lanes, j, sum);
                for (int c = 0, entry = at(i, j); c < lanes; c++) {
                    values[entry + c] = (values[entry + c] - sum[c]) * reciprocals[j * lanes + c];
                }
            }
        }
    }

    /** Sets this to I + Lᵀ H L, for a lower-triangular L and a symmetric H that is stored whole. */
    public void setCongruent(LaneMatrix lower, LaneMatrix symmetric) {
        for (int j = 0; j < size; j++) {
            for (int i = j; i < size; i++) {
                kernels.dot(symmetric.values, at(i, j), lanes, lower.values, at(j, j), rowStep, size - j, sum);
                System.arraycopy(sum, 0, values, at(i, j), lanes);
            }
            // Column j of H L becomes that of Lᵀ H L in place: row i reads only the rows from i down.
            for (int i = j; i < size; i++) {
                kernels.dot(lower.values, at(i, i), rowStep, values, at(i, j), rowStep, size - i, sum);
                System.arraycopy(sum, 0, values, at(i, j), lanes);
            }
            for (int c = 0; c < lanes; c++) {
                values[at(j, j) + c] += 1;
            }
        }
    }

    /** An operation in place on a vector whose entry i, in lane c, is {@code x[at + i * step + c]}. */
    @FunctionalInterface
    public interface Operation {
        void apply(double[] x, int at, int step);
    }

    /** Applies an operation to each whole column. */
    public void eachColumn(Operation operation) {
        for (int j = 0; j < size; j++) {
            operation.apply(values, at(0, j), rowStep);
        }
    }

    /** Applies an operation to each whole row. */
    public void eachRow(Operation operation) {
        for (int i = 0; i < size; i++) {
            operation.apply(values, at(i, 0), lanes);
        }
    }

    /** Copies the lower triangle into the upper. */
    public void mirror() {
        for (int i = 1; i < size; i++) {
            for (int j = 0; j < i; j++) {
                System.arraycopy(values, at(i, j), values, at(j, i), lanes);
            }
        }
    }

    /** Replaces x by L x. */
    public void times(double[] x) {
        times(x, 0, lanes);
    }

    public void times(double[] x, int at, int step) {
        for (int i = size - 1; i >= 0; i--) {
            kernels.dot(values, at(i, 0), lanes, x, at, step, i + 1, sum);
            System.arraycopy(sum, 0, x, at + i * step, lanes);
        }
    }

    /** Replaces x by Lᵀ x. */
    public void transposedTimes(double[] x) {
        for (int i = 0; i < size; i++) {
            kernels.dot(values, at(i, i), rowStep, x, i * lanes, lanes, size - i, sum);
            System.arraycopy(sum, 0, x, i * lanes, lanes);
        }
    }

    /** Replaces x by L⁻¹ x. */
    public void solve(double[] x) {
        solve(x, 0, lanes);
    }

    public void solve(double[] x, int at, int step) {
        for (int i = 0; i < size; i++) {
            kernels.dot(values, at(i, 0), lanes, x, at, step, i, sum);
            eliminate(x, at + i * step, i);
        }
    }

    /** Replaces x by L⁻ᵀ x. */
    public void transposedSolve(double[] x) {
        transposedSolve(x, 0, lanes);
    }

    public void transposedSolve(double[] x, int at, int step) {
        for (int i = size - 1; i >= 0; i--) {
            kernels.dot(values, at(i + 1, i), rowStep, x, at + (i + 1) * step, step, size - 1 - i, sum);
            eliminate(x, at + i * step, i);
        }
    }

    private void eliminate(double[] x, int at, int row) {
        for (int c = 0, diagonal = at(row, row); c < lanes; c++) {
            x[at + c] = (x[at + c] - sum[c]) / values[diagonal + c];
        }
    }

    /** The log of the product of one lane's leading diagonal entries. */
    public double logDeterminant(int lane, int rows) {
        double log = 0;
        double product = 1;
        for (int i = 0; i < rows; i++) {
            product *= values[at(i, i) + lane];
            if (product > 1e100 || product < 1e-100) {
                log += StrictMath.log(product);
                product = 1;
            }
        }
        return log + StrictMath.log(product);
    }
}
