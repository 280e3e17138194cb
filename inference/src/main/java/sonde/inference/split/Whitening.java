package sonde.inference.split;

import sonde.inference.Triangle;
import sonde.inference.lanes.LaneKernels;

/**
 * A square root W of (I + B Bᵀ)⁻¹, for a B with few columns. With I + BᵀB = R Rᵀ it is I − B R⁻ᵀ (R + I)⁻¹ Bᵀ (Andrews, "A
 * square root formulation of the Kalman covariance equations"). It leaves alone whatever B does not reach, and changes
 * smoothly with B. Its operations work in place.
 */
final class Whitening {
    private final int size;
    private final int rank;
    private final double[] matrix;
    private final Triangle root;
    private final Triangle raised;

    /** Takes over B, row-major. */
    Whitening(double[] matrix, int size, LaneKernels kernels) {
        this.size = size;
        this.rank = matrix.length / size;
        this.matrix = matrix;
        double[] gram = new double[rank * rank];
        for (int i = 0; i < rank; i++) {
            gram[i * rank + i] = 1;
        }
        if (rank > 0) {
            kernels.addTransposed(matrix, rank, matrix, gram, rank);
        }
        this.root = Triangle.factor(gram, rank);
        this.raised = root.plusIdentity();
    }

    double logDeterminant() {
        return -root.logDeterminant();
    }

    void times(double[] x) {
        double[] along = project(x);
        raised.solve(along);
        root.transposedSolve(along);
        add(x, -1, along);
    }

    void transposedTimes(double[] x) {
        double[] along = project(x);
        root.solve(along);
        raised.transposedSolve(along);
        add(x, -1, along);
    }

    void solve(double[] x) {
        double[] along = project(x);
        raised.transposedSolve(along);
        add(x, 1, along);
    }

    private double[] project(double[] x) {
        double[] along = new double[rank];
        for (int i = 0; i < size; i++) {
            double factor = x[i];
            for (int j = 0, at = i * rank; j < rank; j++) {
                along[j] += factor * matrix[at + j];
            }
        }
        return along;
    }

    private void add(double[] x, double sign, double[] along) {
        for (int i = 0; i < size; i++) {
            x[i] += sign * Triangle.dot(matrix, i * rank, along, 0, rank);
        }
    }
}
