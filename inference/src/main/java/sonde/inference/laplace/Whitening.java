package sonde.inference.laplace;

import sonde.inference.lanes.KernelPath;
import sonde.inference.lanes.LaneKernels;
import sonde.inference.linalg.Cholesky;
import sonde.inference.linalg.Dense;

/**
 * A square root W of (I + B Bᵀ)⁻¹, for a B with few columns. With I + BᵀB = R Rᵀ it is I − B R⁻ᵀ (R + I)⁻¹ Bᵀ (Andrews, "A square
 * root formulation of the Kalman covariance equations"). It leaves alone whatever B does not reach, and changes smoothly with B.
 */
final class Whitening {
    private final int size;
    private final int rank;
    private final double[] matrix;
    private final LaneKernels kernels;
    private final Cholesky root;
    private final Cholesky raised;

    /** Takes over B, row-major. */
    Whitening(double[] matrix, int size, KernelPath path) {
        this.size = size;
        this.rank = matrix.length / size;
        this.matrix = matrix;
        this.kernels = path.kernels();
        double[] gram = new double[rank * rank];
        for (int i = 0; i < rank; i++) {
            gram[i * rank + i] = 1;
        }
        if (rank > 0) {
            kernels.addTransposed(matrix, rank, matrix, gram, rank);
        }
        double[] row = new double[rank];
        this.root = new Cholesky(path).factoriseOrNan(rank, i -> {
            System.arraycopy(gram, i * rank, row, 0, i + 1);
            return row;
        });
        this.raised = root.plusIdentity();
    }

    double logDeterminant() {
        return -root.logDeterminant() / 2;
    }

    double[] times(double[] x) {
        return plus(x, -1, root.back(raised.forward(project(x))));
    }

    double[] transposedTimes(double[] x) {
        return plus(x, -1, raised.back(root.forward(project(x))));
    }

    double[] solve(double[] x) {
        return plus(x, 1, raised.back(project(x)));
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

    private double[] plus(double[] x, double sign, double[] along) {
        double[] sum = new double[size];
        for (int i = 0; i < size; i++) {
            sum[i] = x[i] + sign * Dense.dot(matrix, i * rank, along, rank);
        }
        return sum;
    }
}
