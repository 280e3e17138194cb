package sonde.tests.benchmarks;

import sonde.inference.linalg.Dense;

/** A symmetric, positive definite band matrix, and its Cholesky factor in the same place. */
final class Banded {
    private final int width;

    /** Entry (i, j) is at {@code [i][j - i + width]}. */
    private final double[][] rows;

    Banded(int size, int width) {
        this.width = width;
        this.rows = new double[size][width + 1];
    }

    /** Entries above the diagonal are implied, and ignored. */
    void add(int i, int j, double value) {
        if (j <= i) {
            rows[i][j - i + width] += value;
        }
    }

    Banded factor() {
        for (int i = 0; i < rows.length; i++) {
            for (int at = Math.max(width - i, 0); at <= width; at++) {
                double[] other = rows[i - width + at];
                double rest = rows[i][at] - Dense.dot(rows[i], 0, other, width - at, at);
                rows[i][at] = at == width ? Math.sqrt(rest) : rest / other[width];
            }
        }
        return this;
    }

    /** In place. */
    double[] solve(double[] x) {
        for (int i = 0; i < x.length; i++) {
            int count = Math.min(i, width);
            x[i] = (x[i] - Dense.dot(rows[i], width - count, x, i - count, count)) / rows[i][width];
        }
        for (int i = x.length - 1; i >= 0; i--) {
            x[i] /= rows[i][width];
            for (int j = Math.max(i - width, 0); j < i; j++) {
                x[j] -= rows[i][j - i + width] * x[i];
            }
        }
        return x;
    }
}
