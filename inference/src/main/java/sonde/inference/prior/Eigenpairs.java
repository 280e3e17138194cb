package sonde.inference.prior;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.factory.DecompositionFactory_DDRM;
import org.ejml.interfaces.decomposition.EigenDecomposition_F64;
import org.ejml.interfaces.decomposition.QRDecomposition;
import sonde.inference.RandomStream;

/**
 * The leading eigenpairs of a positive semi-definite operator, largest first.
 *
 * @param vectors orthonormal columns
 */
record Eigenpairs(double[] values, DMatrixRMaj vectors) {
    /** With twice the vectors wanted, each pass gains a factor of 4 even under the exponential kernel. */
    private static final int PASSES = 8;

    /**
     * Subspace iteration, which needs only products with the operator. What error it leaves does not bend the prior:
     * Σ(q) is projected on the vectors as they are.
     */
    static Eigenpairs leading(UnaryOperator<DMatrixRMaj> operator, int size, int count) {
        int width = Math.min(size, (2 * count + 15) / 8 * 8);
        RandomStream random = new RandomStream(0, RandomStream.Purpose.SETUP, 0);
        DMatrixRMaj basis = new DMatrixRMaj(size, width);
        Arrays.setAll(basis.data, i -> random.normal());
        basis = orthonormal(basis);
        for (int pass = 0; pass < PASSES && width < size; pass++) {
            basis = orthonormal(operator.apply(basis));
        }
        DMatrixRMaj projected = CommonOps_DDRM.multTransA(basis, operator.apply(basis), null);
        EigenDecomposition_F64<DMatrixRMaj> small = DecompositionFactory_DDRM.eig(width, true, true);
        if (!small.decompose(projected)) {
            throw new ArithmeticException("the eigenvalues of the averaged kernel did not converge");
        }
        List<Integer> order = IntStream.range(0, width)
                .boxed()
                .sorted(Comparator.comparingDouble(i -> -small.getEigenvalue(i).real))
                .toList();
        double[] values = new double[count];
        DMatrixRMaj rotation = new DMatrixRMaj(width, count);
        for (int k = 0; k < count; k++) {
            values[k] = small.getEigenvalue(order.get(k)).real;
            CommonOps_DDRM.insert(small.getEigenVector(order.get(k)), rotation, 0, k);
        }
        return new Eigenpairs(values, CommonOps_DDRM.mult(basis, rotation, null));
    }

    private static DMatrixRMaj orthonormal(DMatrixRMaj columns) {
        QRDecomposition<DMatrixRMaj> qr = DecompositionFactory_DDRM.qr(columns.numRows, columns.numCols);
        // It reports a column that is exactly dependent, but its Q is orthonormal all the same.
        qr.decompose(columns);
        return qr.getQ(null, true);
    }

    Eigenpairs first(int count) {
        return new Eigenpairs(
                Arrays.copyOf(values, count), CommonOps_DDRM.extract(vectors, 0, vectors.numRows, 0, count));
    }
}
