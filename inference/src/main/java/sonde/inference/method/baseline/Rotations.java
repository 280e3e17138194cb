package sonde.inference.method.baseline;

import java.util.Arrays;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.SingularOps_DDRM;
import org.ejml.dense.row.factory.DecompositionFactory_DDRM;
import org.ejml.interfaces.decomposition.SingularValueDecomposition_F64;
import sonde.inference.linalg.Dense;
import sonde.inference.prior.Basis;

/**
 * Every square root of Σ is its Cholesky factor L times an orthogonal Q, so the whitened walks differ only in Q(l). With
 * Q tabulated and L exact, ξ = L Q y has exactly its prior for standard normal y.
 */
final class Rotations {
    private static final int MAX_BINS = 1024;
    private static final int MAX_VALUES = 1 << 22;

    private final Bins lengths;
    private final Memo<double[]> table;

    /** Gives Q from L, the square roots of the basis's eigenvalues, and L at the prior's median length. */
    @FunctionalInterface
    interface Rule {
        DMatrixRMaj rotation(DMatrixRMaj lower, double[] weights, DMatrixRMaj typical);
    }

    Rotations(WalkTarget target, Rule rule) {
        Basis basis = target.basis();
        this.lengths = new Bins(
                target.layout(), target.length(), Math.min(MAX_BINS, MAX_VALUES / (basis.modes() * basis.modes())));
        double[] weights = Arrays.stream(basis.shares()).map(Math::sqrt).toArray();
        IntFunction<DMatrixRMaj> factor =
                bin -> Dense.cholesky(basis.covarianceAt(lengths.value(bin))).orElseThrow();
        DMatrixRMaj typical = factor.apply(lengths.count() / 2);
        this.table = new Memo<>(lengths.count(), bin -> rule.rotation(factor.apply(bin), weights, typical).data);
    }

    /** Q, row-major, for one lane of a block of points. */
    double[] at(double[] points, int lanes, int lane) {
        return table.get(lengths.of(points, lanes, lane));
    }

    /** L Q = Σ^½. */
    static DMatrixRMaj symmetricRoot(DMatrixRMaj lower, double[] weights, DMatrixRMaj typical) {
        return nearestOrthogonal(CommonOps_DDRM.transpose(lower, null));
    }

    /** Procrustes' problem: the Q that makes the field of L Q y closest, on average, to that of the typical factor. */
    static DMatrixRMaj leastChange(DMatrixRMaj lower, double[] weights, DMatrixRMaj typical) {
        return nearestOrthogonal(CommonOps_DDRM.multTransA(weighted(lower, weights), weighted(typical, weights), null));
    }

    /** The columns of L Q are the length's own eigenfunctions within the basis, each turned to agree with its mode. */
    static DMatrixRMaj ownEigenbasis(DMatrixRMaj lower, double[] weights, DMatrixRMaj typical) {
        SingularValueDecomposition_F64<DMatrixRMaj> svd = svd(weighted(lower, weights));
        DMatrixRMaj left = svd.getU(null, false);
        DMatrixRMaj right = svd.getV(null, false);
        SingularOps_DDRM.descendingOrder(left, false, svd.getW(null), right, false);
        CommonOps_DDRM.multCols(
                right,
                IntStream.range(0, weights.length)
                        .mapToDouble(j -> Math.copySign(1, left.get(j, j)))
                        .toArray());
        return right;
    }

    private static DMatrixRMaj weighted(DMatrixRMaj matrix, double[] weights) {
        DMatrixRMaj copy = matrix.copy();
        CommonOps_DDRM.multRows(weights, copy);
        return copy;
    }

    private static DMatrixRMaj nearestOrthogonal(DMatrixRMaj matrix) {
        SingularValueDecomposition_F64<DMatrixRMaj> svd = svd(matrix);
        return CommonOps_DDRM.multTransB(svd.getU(null, false), svd.getV(null, false), null);
    }

    private static SingularValueDecomposition_F64<DMatrixRMaj> svd(DMatrixRMaj matrix) {
        SingularValueDecomposition_F64<DMatrixRMaj> svd =
                DecompositionFactory_DDRM.svd(matrix.numRows, matrix.numCols, true, true, true);
        if (!svd.decompose(matrix)) {
            throw new ArithmeticException("the singular values of the prior's factor did not converge");
        }
        return svd;
    }
}
