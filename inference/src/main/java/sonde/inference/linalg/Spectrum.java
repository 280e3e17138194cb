package sonde.inference.linalg;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.factory.DecompositionFactory_DDRM;
import org.ejml.interfaces.decomposition.EigenDecomposition_F64;

/**
 * The eigenpairs of a symmetric matrix, largest first.
 *
 * @param vectors orthonormal columns
 */
public record Spectrum(double[] values, DMatrixRMaj vectors) {
    public static Spectrum of(DMatrixRMaj symmetric) {
        int size = symmetric.numRows;
        EigenDecomposition_F64<DMatrixRMaj> eigen = DecompositionFactory_DDRM.eig(size, true, true);
        if (!eigen.decompose(symmetric.copy())) {
            throw new ArithmeticException("the eigenvalues of a symmetric matrix did not converge");
        }
        List<Integer> order = IntStream.range(0, size)
                .boxed()
                .sorted(Comparator.comparingDouble(i -> -eigen.getEigenvalue(i).real))
                .toList();
        DMatrixRMaj vectors = new DMatrixRMaj(size, size);
        for (int k = 0; k < size; k++) {
            CommonOps_DDRM.insert(eigen.getEigenVector(order.get(k)), vectors, 0, k);
        }
        return new Spectrum(
                order.stream().mapToDouble(i -> eigen.getEigenvalue(i).real).toArray(), vectors);
    }

    /** The leading pairs. */
    public Spectrum first(int count) {
        return new Spectrum(
                Arrays.copyOf(values, count), CommonOps_DDRM.extract(vectors, 0, vectors.numRows, 0, count));
    }

    /** The matrix with these vectors, and a function of these values. */
    public DMatrixRMaj apply(DoubleUnaryOperator function) {
        return withValues(Arrays.stream(values).map(function).toArray());
    }

    public DMatrixRMaj withValues(double[] others) {
        DMatrixRMaj scaled = vectors.copy();
        CommonOps_DDRM.multCols(scaled, others);
        return CommonOps_DDRM.multTransB(scaled, vectors, null);
    }
}
