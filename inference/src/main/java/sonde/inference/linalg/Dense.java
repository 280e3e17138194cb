package sonde.inference.linalg;

import java.util.Arrays;
import java.util.Optional;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.factory.DecompositionFactory_DDRM;
import org.ejml.dense.row.factory.LinearSolverFactory_DDRM;
import org.ejml.interfaces.decomposition.QRDecomposition;
import org.ejml.interfaces.linsol.LinearSolverDense;
import sonde.inference.lanes.KernelPath;

/** Arithmetic on vectors and small matrices. EJML is single-threaded plain Java, so its results are reproducible. */
public final class Dense {
    private Dense() {}

    /** The lower Cholesky factor, or nothing if the matrix is not positive definite. */
    public static Optional<DMatrixRMaj> cholesky(DMatrixRMaj symmetric) {
        int size = symmetric.numRows;
        return Cholesky.of(KernelPath.best(), symmetric.data, size)
                .map(factor -> DMatrixRMaj.wrap(size, size, factor.toMatrix()));
    }

    /** The X that minimises |A X − B|, for an A of full column rank. */
    public static DMatrixRMaj leastSquares(DMatrixRMaj a, DMatrixRMaj b) {
        LinearSolverDense<DMatrixRMaj> solver = LinearSolverFactory_DDRM.qr(a.numRows, a.numCols);
        if (!solver.setA(a.copy())) {
            throw new ArithmeticException("a least-squares problem has dependent columns");
        }
        DMatrixRMaj x = new DMatrixRMaj(a.numCols, b.numCols);
        solver.solve(b.copy(), x);
        return x;
    }

    /** The same for the rows of a B with many columns, which EJML would solve one at a time. */
    public static double[][] leastSquares(DMatrixRMaj a, double[][] b) {
        QRDecomposition<DMatrixRMaj> qr = DecompositionFactory_DDRM.qr(a.numRows, a.numCols);
        if (!qr.decompose(a.copy())) {
            throw new ArithmeticException("a least-squares problem has dependent columns");
        }
        DMatrixRMaj q = qr.getQ(null, true);
        DMatrixRMaj r = qr.getR(null, true);
        double[][] x = new double[a.numCols][b[0].length];
        for (int i = x.length - 1; i >= 0; i--) {
            for (int k = 0; k < b.length; k++) {
                addMultiple(x[i], q.get(k, i) / r.get(i, i), b[k]);
            }
            for (int j = i + 1; j < x.length; j++) {
                addMultiple(x[i], -r.get(i, j) / r.get(i, i), x[j]);
            }
        }
        return x;
    }

    /** The mean of each column. */
    public static double[] mean(double[][] rows) {
        double[] mean = new double[rows[0].length];
        for (double[] row : rows) {
            addMultiple(mean, 1, row);
        }
        Arrays.setAll(mean, i -> mean[i] / rows.length);
        return mean;
    }

    /** The sample covariance of the columns. */
    public static DMatrixRMaj covariance(double[][] rows) {
        double[] mean = mean(rows);
        int size = mean.length;
        DMatrixRMaj covariance = new DMatrixRMaj(size, size);
        double[] sums = covariance.data;
        double[] centred = new double[size];
        for (double[] row : rows) {
            for (int i = 0; i < size; i++) {
                centred[i] = row[i] - mean[i];
                for (int j = 0; j <= i; j++) {
                    sums[i * size + j] += centred[i] * centred[j];
                }
            }
        }
        for (int i = 0; i < size; i++) {
            for (int j = 0; j <= i; j++) {
                sums[i * size + j] /= rows.length - 1;
                sums[j * size + i] = sums[i * size + j];
            }
        }
        return covariance;
    }

    public static void addMultiple(double[] sum, double factor, double[] term) {
        for (int i = 0; i < sum.length; i++) {
            sum[i] += factor * term[i];
        }
    }

    /** A new array that holds a + factor × b. */
    public static double[] plus(double[] a, double factor, double[] b) {
        double[] sum = a.clone();
        addMultiple(sum, factor, b);
        return sum;
    }

    public static double[] times(double factor, double[] values) {
        return plus(new double[values.length], factor, values);
    }

    public static double square(double[] a) {
        return dot(a, a);
    }

    public static double dot(double[] a, double[] b) {
        return dot(a, 0, b, 0, a.length);
    }

    /** The inner product of the leading entries of a vector with as many of a row that starts at {@code from}. */
    public static double dot(double[] matrix, int from, double[] vector, int count) {
        return dot(matrix, from, vector, 0, count);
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

    public static boolean isFinite(double[] values) {
        for (double value : values) {
            if (!Double.isFinite(value)) {
                return false;
            }
        }
        return true;
    }

    /** The root mean square of the errors over that of the truths, leaving out rows whose truth is not finite. */
    public static double relativeError(double[][] estimates, double[][] truths) {
        double errors = 0;
        double sizes = 0;
        for (int k = 0; k < truths.length; k++) {
            for (int i = isFinite(truths[k]) ? truths[k].length - 1 : -1; i >= 0; i--) {
                errors += (estimates[k][i] - truths[k][i]) * (estimates[k][i] - truths[k][i]);
                sizes += truths[k][i] * truths[k][i];
            }
        }
        return Math.sqrt(errors / sizes);
    }
}
