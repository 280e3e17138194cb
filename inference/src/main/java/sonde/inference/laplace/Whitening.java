package sonde.inference.laplace;

import java.util.List;
import sonde.inference.lanes.LaneKernels;
import sonde.inference.linalg.AxisMatrix;
import sonde.inference.linalg.Cholesky;
import sonde.inference.linalg.Dense;

/**
 * A square root W of (I + B Bᵀ)⁻¹, for a B with few columns. With I + BᵀB = R Rᵀ it is I − B R⁻ᵀ (R + I)⁻¹ Bᵀ (Andrews, "A square
 * root formulation of the Kalman covariance equations"). It leaves alone whatever B does not reach, and changes smoothly with B.
 */
final class Whitening {
    private final LaneKernels kernels;
    private final List<Rows> parts;
    private final double[] columnScales;
    private final Cholesky root;
    private final Cholesky raised;
    private final double logDeterminant;
    private final int size;

    /** Some consecutive rows of B, before they are multiplied by their own scale and by those of the columns. */
    record Rows(int first, int count, double scale, AxisMatrix entries) {}

    /** Takes all the rows of B, in order, and R. */
    Whitening(LaneKernels kernels, List<Rows> parts, double[] columnScales, Cholesky root) {
        this.kernels = kernels;
        this.parts = parts;
        this.columnScales = columnScales;
        this.root = root;
        this.raised = root.plusIdentity();
        this.logDeterminant = -root.logDeterminant() / 2;
        this.size = parts.stream().mapToInt(Rows::count).sum();
    }

    double logDeterminant() {
        return logDeterminant;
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
        double[] along = new double[columnScales.length];
        double[] own = new double[along.length];
        for (Rows part : parts) {
            kernels.combineRows(x, part.first(), part.count(), part.entries().values(), own.length, own);
            Dense.addMultiple(along, part.scale(), own);
        }
        return scaled(along);
    }

    private double[] scaled(double[] along) {
        for (int j = 0; j < along.length; j++) {
            along[j] *= columnScales[j];
        }
        return along;
    }

    private double[] plus(double[] x, double sign, double[] along) {
        double[] weights = scaled(along);
        double[] sum = new double[size];
        for (Rows part : parts) {
            double[] own = new double[part.count()];
            kernels.combineRows(
                    weights, 0, weights.length, part.entries().transposed().values(), own.length, own);
            for (int i = 0; i < own.length; i++) {
                sum[part.first() + i] = x[part.first() + i] + sign * part.scale() * own[i];
            }
        }
        return sum;
    }
}
