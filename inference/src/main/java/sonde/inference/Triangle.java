package sonde.inference;

import java.util.Arrays;

/** The lower Cholesky factor L of one matrix. Its operations work in place on the first entries of a vector. */
public final class Triangle {
    private final int size;
    private final double[] values;

    private Triangle(int size, double[] values) {
        this.size = size;
        this.values = values;
    }

    /** Takes over a row-major matrix, of which it reads the lower triangle. One that is not positive definite gives NaN. */
    public static Triangle factor(double[] matrix, int size) {
        for (int i = 0; i < size; i++) {
            int row = i * size;
            for (int j = 0; j < i; j++) {
                matrix[row + j] = (matrix[row + j] - dot(matrix, row, matrix, j * size, j)) / matrix[j * size + j];
            }
            matrix[row + i] = Math.sqrt(matrix[row + i] - dot(matrix, row, matrix, row, i));
            Arrays.fill(matrix, row + i + 1, row + size, 0);
        }
        return new Triangle(size, matrix);
    }

    /** Takes over the {@link #values} of one. */
    public static Triangle of(double[] values, int size) {
        return new Triangle(size, values);
    }

    /** An inner product in four interleaved sums, so that no addition waits for the last. */
    public static double dot(double[] a, int aAt, double[] b, int bAt, int count) {
        double first = 0;
        double second = 0;
        double third = 0;
        double fourth = 0;
        int k = 0;
        for (; k + 3 < count; k += 4) {
            first += a[aAt + k] * b[bAt + k];
            second += a[aAt + k + 1] * b[bAt + k + 1];
            third += a[aAt + k + 2] * b[bAt + k + 2];
            fourth += a[aAt + k + 3] * b[bAt + k + 3];
        }
        for (; k < count; k++) {
            first += a[aAt + k] * b[bAt + k];
        }
        return (first + second) + (third + fourth);
    }

    /** Row-major, with zeros above the diagonal. Only read them. */
    public double[] values() {
        return values;
    }

    /** L + I. */
    public Triangle plusIdentity() {
        double[] sum = values.clone();
        for (int i = 0; i < size; i++) {
            sum[i * size + i] += 1;
        }
        return new Triangle(size, sum);
    }

    public double logDeterminant() {
        double log = 0;
        for (int i = 0; i < size; i++) {
            log += StrictMath.log(values[i * size + i]);
        }
        return log;
    }

    public void times(double[] x) {
        for (int i = size - 1; i >= 0; i--) {
            x[i] = dot(values, i * size, x, 0, i + 1);
        }
    }

    public void transposedTimes(double[] x) {
        for (int i = 0; i < size; i++) {
            addRow(i, x[i], x);
            x[i] *= values[i * size + i];
        }
    }

    public void solve(double[] x) {
        for (int i = 0; i < size; i++) {
            x[i] = (x[i] - dot(values, i * size, x, 0, i)) / values[i * size + i];
        }
    }

    public void transposedSolve(double[] x) {
        for (int i = size - 1; i >= 0; i--) {
            x[i] /= values[i * size + i];
            addRow(i, -x[i], x);
        }
    }

    /** Adds a multiple of what lies left of the diagonal. */
    private void addRow(int row, double factor, double[] x) {
        for (int j = 0, at = row * size; j < row; j++) {
            x[j] += factor * values[at + j];
        }
    }
}
