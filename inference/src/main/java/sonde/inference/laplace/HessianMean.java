package sonde.inference.laplace;

import java.util.Arrays;
import java.util.Optional;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import sonde.inference.NamedArrays;
import sonde.inference.linalg.Dense;
import sonde.inference.linalg.Spectrum;

/**
 * The curvature that stands for the Gauss–Newton Hessians of several draws.
 *
 * <p>Their arithmetic mean is ruled by the draws in which a direction is stiff, such as those whose rays cross a deep cell. The
 * posterior can be twenty times wider there, and chains then only diffuse. Their harmonic mean, which is the inverse of the mean
 * local covariance, has about the posterior's width, but is so soft that steps must be very short. This is a weighted geometric
 * mean of the two, each taken with the prior's precision added. For a linear model all three are the same.
 *
 * @param sum of the Hessians, row-major
 * @param covariances the sum of the local covariances, in units of the prior's sds; empty where that would cost too much
 */
public record HessianMean(int count, double[] sum, double[] covariances) {
    /** The harmonic mean's weight. Both costs grow slowly about it. */
    private static final double SOFT_WEIGHT = 0.6;

    /** Each Hessian costs an inverse, which with more inputs than this would take most of warm-up. */
    private static final int MAX_INPUTS = 1200;

    /**
     * Of one Hessian.
     *
     * @param variances of the inputs under the prior, times any power of the likelihood
     */
    public static HessianMean of(double[] hessian, double[] variances) {
        DMatrixRMaj precision = variances.length <= MAX_INPUTS && variances[0] > 0
                ? precision(hessian, variances)
                : new DMatrixRMaj(0, 0);
        boolean inverted = precision.numRows > 0 && CommonOps_DDRM.invertSPD(precision, precision);
        return new HessianMean(1, hessian, inverted ? precision.data : new double[0]);
    }

    private static double[] sds(double[] variances) {
        return Arrays.stream(variances).map(Math::sqrt).toArray();
    }

    private static DMatrixRMaj precision(double[] hessian, double[] variances) {
        DMatrixRMaj scaled = DMatrixRMaj.wrap(variances.length, variances.length, hessian.clone());
        CommonOps_DDRM.multRows(sds(variances), scaled);
        CommonOps_DDRM.multCols(scaled, sds(variances));
        return CommonOps_DDRM.add(scaled, CommonOps_DDRM.identity(variances.length), null);
    }

    /** With Hessians that were taken under the same variances. */
    public HessianMean plus(HessianMean other) {
        return new HessianMean(
                count + other.count,
                Dense.plus(sum, 1, other.sum),
                covariances.length == other.covariances.length
                        ? Dense.plus(covariances, 1, other.covariances)
                        : new double[0]);
    }

    /** Row-major. */
    public double[] hessian(double[] variances) {
        double[] arithmetic = Dense.times(1.0 / count, sum);
        int size = variances.length;
        Optional<DMatrixRMaj> factor = covariances.length == 0 || count == 1
                ? Optional.empty()
                : Dense.cholesky(precision(arithmetic, variances));
        if (factor.isEmpty()) {
            return arithmetic;
        }
        DMatrixRMaj root = factor.get();
        DMatrixRMaj soft = DMatrixRMaj.wrap(size, size, Dense.times(1.0 / count, covariances));
        // What is taken off the arithmetic mean is nothing in every direction in which the Hessians agree.
        DMatrixRMaj softening = Spectrum.of(
                        CommonOps_DDRM.multTransA(root, CommonOps_DDRM.mult(soft, root, null), null))
                .apply(ratio -> ratio > 1 ? 1 - StrictMath.pow(ratio, -SOFT_WEIGHT) : 0);
        CommonOps_DDRM.divideRows(sds(variances), root);
        DMatrixRMaj less = CommonOps_DDRM.multTransB(CommonOps_DDRM.mult(root, softening, null), root, null);
        return Dense.plus(arithmetic, -1, less.data);
    }

    public NamedArrays toArrays() {
        return NamedArrays.empty(1).with("count", count).with("sum", sum).with("covariances", covariances);
    }

    public static HessianMean from(NamedArrays arrays) {
        return new HessianMean((int) arrays.scalar("count"), arrays.get("sum"), arrays.get("covariances"));
    }
}
