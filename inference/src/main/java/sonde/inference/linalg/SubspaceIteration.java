package sonde.inference.linalg;

import java.util.Arrays;
import java.util.function.UnaryOperator;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.factory.DecompositionFactory_DDRM;
import org.ejml.interfaces.decomposition.QRDecomposition;
import sonde.inference.RandomStream;

/**
 * Finds the leading eigenpairs of a positive semi-definite operator from its products alone. What error it leaves does
 * not bend the prior: Σ(q) is projected on the vectors as they are.
 */
public final class SubspaceIteration {
    /** With twice the vectors wanted, each pass gains a factor of 4 even under the exponential kernel. */
    private static final int PASSES = 8;

    private SubspaceIteration() {}

    public static Spectrum leading(UnaryOperator<DMatrixRMaj> operator, int size, int count) {
        int width = Math.min(size, (2 * count + 15) / 8 * 8);
        RandomStream random = new RandomStream(0, RandomStream.Purpose.SETUP, 0);
        DMatrixRMaj basis = new DMatrixRMaj(size, width);
        Arrays.setAll(basis.data, i -> random.normal());
        basis = orthonormal(basis);
        for (int pass = 0; pass < PASSES && width < size; pass++) {
            basis = orthonormal(operator.apply(basis));
        }
        Spectrum small = Spectrum.of(CommonOps_DDRM.multTransA(basis, operator.apply(basis), null))
                .first(count);
        return new Spectrum(small.values(), CommonOps_DDRM.mult(basis, small.vectors(), null));
    }

    /** Orthonormal columns that span some others. */
    public static DMatrixRMaj orthonormal(DMatrixRMaj columns) {
        QRDecomposition<DMatrixRMaj> qr = DecompositionFactory_DDRM.qr(columns.numRows, columns.numCols);
        // It reports a column that is exactly dependent, but its Q is orthonormal all the same.
        qr.decompose(columns);
        return qr.getQ(null, true);
    }
}
