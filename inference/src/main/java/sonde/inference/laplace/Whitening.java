package sonde.inference.laplace;

import sonde.inference.linalg.Cholesky;
import sonde.inference.linalg.Dense;

/**
 * A square root W of (I + B Bᵀ)⁻¹, for a B with few columns. With I + BᵀB = R Rᵀ it is I − B R⁻ᵀ (R + I)⁻¹ Bᵀ (Andrews, "A square
 * root formulation of the Kalman covariance equations"). It leaves alone whatever B does not reach, and changes smoothly with B.
 */
final class Whitening {
    private final double[][] rows;
    private final double[] rowScales;
    private final double[] columnScales;
    private final Cholesky root;
    private final Cholesky raised;

    /**
     * For the B whose entries are those of some rows, times the scales of their row and their column.
     *
     * @param root R
     */
    Whitening(double[][] rows, double[] rowScales, double[] columnScales, Cholesky root) {
        this.rows = rows;
        this.rowScales = rowScales;
        this.columnScales = columnScales;
        this.root = root;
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
        double[] along = new double[columnScales.length];
        for (int i = 0; i < rows.length; i++) {
            Dense.addMultiple(along, rowScales[i] * x[i], rows[i]);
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
        double[] sum = new double[rows.length];
        for (int i = 0; i < rows.length; i++) {
            sum[i] = x[i] + sign * rowScales[i] * Dense.dot(rows[i], weights);
        }
        return sum;
    }
}
