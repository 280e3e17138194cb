package sonde.inference.method.baseline;

import java.util.Arrays;
import java.util.function.ToDoubleBiFunction;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import sonde.inference.linalg.Dense;
import sonde.inference.linalg.Spectrum;
import sonde.inference.posterior.Slot;

/** The slides' covariances for the step of the inputs, which depend on the variance and length being proposed. */
final class ShapedSteps {
    private static final int LENGTH_BINS = 96;
    private static final int VARIANCE_BINS = 8;
    private static final int DEGREE = 3;
    /** A regression can come out indefinite or wild, so its covariance is kept between these multiples of the rescaled one. */
    private static final double FLOOR = 0.1;

    private static final double CEILING = 2;

    private final WalkTarget target;
    private final Bins lengths;
    private final Bins variances;
    private final DMatrixRMaj pooled;
    private final double[] moments;
    private final Memo<Factor> factors;

    /** A lower Cholesky factor, row-major, and the log of its determinant. */
    record Factor(double[] lower, double logDeterminant) {}

    /**
     * Shapes the steps of one window.
     *
     * @param covariance of all the coordinates
     * @param moments from {@link #regress}; none gives the rescaled steps
     */
    ShapedSteps(WalkTarget target, DMatrixRMaj covariance, double[] moments) {
        this.target = target;
        this.lengths = new Bins(target.layout(), target.length(), LENGTH_BINS);
        this.variances = new Bins(target.layout(), target.variance(), VARIANCE_BINS);
        this.pooled = CommonOps_DDRM.extract(
                covariance, 0, target.layout().inputs(), 0, target.layout().inputs());
        this.moments = moments;
        this.factors = new Memo<>(lengths.count() * variances.count(), this::factor);
    }

    Factor at(double[] point) {
        return factors.get(lengths.of(point, 1, 0) * variances.count() + variances.of(point, 1, 0));
    }

    private Factor factor(int bin) {
        int length = bin / variances.count();
        int variance = bin % variances.count();
        DMatrixRMaj prior = CommonOps_DDRM.diag(Arrays.stream(target.layout().inputScales())
                .map(scale -> 4 * scale * scale)
                .toArray());
        DMatrixRMaj ofXi = target.basis().covarianceAt(lengths.value(length));
        CommonOps_DDRM.scale(variances.value(variance) / target.basis().meanVariance(), ofXi);
        CommonOps_DDRM.insert(ofXi, prior, 0, 0);
        DMatrixRMaj rescaled = rescaled(Spectrum.of(prior));
        DMatrixRMaj shape = moments.length == 0
                ? rescaled
                : conditional(features(lengths.free(length), variances.free(variance)), rescaled);
        DMatrixRMaj lower =
                Dense.cholesky(shape).or(() -> Dense.cholesky(pooled)).orElseThrow();
        return new Factor(
                lower.data,
                IntStream.range(0, lower.numRows)
                        .mapToDouble(i -> StrictMath.log(lower.get(i, i)))
                        .sum());
    }

    /** The pooled covariance, shrunk along each of the prior's eigenvectors until it is no wider than the prior. */
    private DMatrixRMaj rescaled(Spectrum prior) {
        DMatrixRMaj turned =
                CommonOps_DDRM.multTransA(prior.vectors(), CommonOps_DDRM.mult(pooled, prior.vectors(), null), null);
        DMatrixRMaj shrink = prior.withValues(IntStream.range(0, pooled.numRows)
                .mapToDouble(i -> Math.min(Math.sqrt(Math.max(prior.values()[i], 1e-12) / turned.get(i, i)), 1))
                .toArray());
        return CommonOps_DDRM.mult(CommonOps_DDRM.mult(shrink, pooled, null), shrink, null);
    }

    /** The regressed covariance, with its eigenvalues relative to the rescaled one kept within reason. */
    private DMatrixRMaj conditional(double[] features, DMatrixRMaj rescaled) {
        int size = pooled.numRows;
        DMatrixRMaj regressed = CommonOps_DDRM.mult(
                DMatrixRMaj.wrap(1, features.length, features),
                DMatrixRMaj.wrap(features.length, size * size, moments),
                null);
        regressed.reshape(size, size, true);
        Spectrum reference = Spectrum.of(rescaled);
        DMatrixRMaj whiten = reference.apply(value -> 1 / Math.sqrt(Math.max(value, 1e-14)));
        DMatrixRMaj colour = reference.apply(value -> Math.sqrt(Math.max(value, 1e-14)));
        DMatrixRMaj relative = Spectrum.of(
                        CommonOps_DDRM.mult(CommonOps_DDRM.mult(whiten, regressed, null), whiten, null))
                .apply(value -> Math.min(Math.max(value, FLOOR), CEILING));
        return CommonOps_DDRM.mult(CommonOps_DDRM.mult(colour, relative, null), colour, null);
    }

    /** Polynomials in the length's coordinate, and a linear term in the variance's. */
    private static double[] features(double length, double variance) {
        double[] features = new double[DEGREE + 2];
        features[0] = 1;
        for (int k = 1; k <= DEGREE; k++) {
            features[k] = features[k - 1] * length;
        }
        features[DEGREE + 1] = variance;
        return features;
    }

    /** Regresses the inputs on the hyperparameters, and then the products of what is left, by feature and then entry. */
    static double[] regress(WalkTarget target, double[][] points) {
        int size = target.layout().inputs();
        ToDoubleBiFunction<Slot, double[]> free = (slot, point) -> slot.row() < 0 ? 0 : point[slot.row()];
        // The last rows are a slight ridge, for a hyperparameter that is fixed.
        DMatrixRMaj design = new DMatrixRMaj(points.length + DEGREE + 2, DEGREE + 2);
        DMatrixRMaj inputs = new DMatrixRMaj(design.numRows, size);
        for (int k = 0; k < points.length; k++) {
            double[] features = features(
                    free.applyAsDouble(target.length(), points[k]), free.applyAsDouble(target.variance(), points[k]));
            System.arraycopy(features, 0, design.data, k * features.length, features.length);
            System.arraycopy(points[k], 0, inputs.data, k * size, size);
        }
        IntStream.range(1, design.numCols).forEach(j -> design.set(points.length + j, j, 1e-3));
        CommonOps_DDRM.multAdd(-1, design, Dense.leastSquares(design, inputs), inputs);
        DMatrixRMaj products = new DMatrixRMaj(design.numRows, size * size);
        Arrays.setAll(
                products.data,
                at -> inputs.get(at / (size * size), at / size % size) * inputs.get(at / (size * size), at % size));
        return Dense.leastSquares(design, products).data;
    }
}
