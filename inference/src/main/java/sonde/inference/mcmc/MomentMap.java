package sonde.inference.mcmc;

import java.util.Arrays;
import java.util.Optional;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.hipparchus.util.FastMath;
import sonde.inference.NamedArrays;
import sonde.inference.lanes.KernelPath;
import sonde.inference.linalg.Dense;
import sonde.inference.linalg.Spectrum;
import sonde.inference.sampling.Reparameterization;

/**
 * Gives whitened coordinates the moments that warm-up has found: it skews each, multiplies by a factor, and adds a mean.
 *
 * @param factor the lower Cholesky factor of the scale matrix, row-major
 * @param skews each whitened coordinate's {@link Skew}
 */
public record MomentMap(double[] mean, double[] factor, double[] skews) {
    /** For each coordinate. */
    private static final double EARLIER_POINTS = 10;

    /** A direction's variance is divided by this power of the mean square of the gradient along it. */
    private static final double GRADIENT_POWER = 0.6;

    /** A direction keeps at least this share of its variance, since the density may be wide along it and steep only at one end. */
    private static final double LEAST_SHARE = 0.25;

    /** Independent coordinates. */
    public static MomentMap diagonal(double[] mean, double[] sds) {
        return new MomentMap(mean, CommonOps_DDRM.diag(sds).data, new double[mean.length]);
    }

    /**
     * The mean, covariance and skews of some points, with the correlations shrunk by the share of them that is noise.
     *
     * @param ess how many independent points they are worth
     * @return nothing if they do not vary in every direction
     */
    public static Optional<MomentMap> fit(double[][] points, double ess) {
        DMatrixRMaj covariance = Dense.covariance(points);
        int size = covariance.numRows;
        double squares = 0;
        for (int i = 0; i < size; i++) {
            for (int j = 0; j < i; j++) {
                squares += covariance.get(i, j) * covariance.get(i, j) / (covariance.get(i, i) * covariance.get(j, j));
            }
        }
        double noise = Math.min(Math.max(size * (size - 1) / 2.0 / ess / squares, 1e-6), 1);
        for (int at = 0; at < size * size; at++) {
            covariance.data[at] *= at / size == at % size ? 1 : 1 - noise;
        }
        return Dense.cholesky(covariance)
                .map(factor -> new MomentMap(Dense.mean(points), factor.data, new double[size]).skewedTo(points, ess));
    }

    private MomentMap skewedTo(double[][] points, double ess) {
        double[] skewness = new double[mean.length];
        for (double[] point : points) {
            double[] white = whiten(point);
            for (int i = 0; i < white.length; i++) {
                skewness[i] += white[i] * white[i] * white[i] / points.length;
            }
        }
        return new MomentMap(
                mean,
                factor,
                Arrays.stream(skewness).map(third -> Skew.fit(third, ess)).toArray());
    }

    /** The moments of some points, without skews. This one's spread counts for a few points, since one that is too narrow would confirm itself. */
    public MomentMap updatedBy(double[][] points) {
        DMatrixRMaj covariance = Dense.covariance(points);
        int size = covariance.numRows;
        double kept = EARLIER_POINTS * size / (EARLIER_POINTS * size + points.length);
        DMatrixRMaj earlier = DMatrixRMaj.wrap(size, size, factor);
        CommonOps_DDRM.scale(1 - kept, covariance);
        CommonOps_DDRM.multAddTransB(kept, earlier, earlier, covariance);
        return Dense.cholesky(covariance)
                .map(lower -> new MomentMap(Dense.mean(points), lower.data, new double[size]))
                .orElse(this);
    }

    /** A standard normal in the leading rows, and the others independent with the means and spreads that they have. */
    public MomentMap standardIn(int rows) {
        int size = mean.length;
        return diagonal(
                IntStream.range(0, size)
                        .mapToDouble(i -> i < rows ? 0 : mean[i])
                        .toArray(),
                IntStream.range(0, size)
                        .mapToDouble(i -> i < rows
                                ? 1
                                : Math.sqrt(Arrays.stream(factor, i * size, (i + 1) * size)
                                        .map(entry -> entry * entry)
                                        .sum()))
                        .toArray());
    }

    /**
     * Narrower along the directions in which a log density was steeper than a standard normal's, and wider where it was flatter.
     *
     * @param gradients by the whitened coordinates, at many points
     */
    public MomentMap scaledBy(double[][] gradients) {
        int size = mean.length;
        DMatrixRMaj all = new DMatrixRMaj(gradients);
        DMatrixRMaj lower = DMatrixRMaj.wrap(size, size, factor);
        // The present scales count for a few points, so that a direction is not widened for want of any.
        double earlier = 2.0 * size;
        DMatrixRMaj scales = Spectrum.of(CommonOps_DDRM.multTransA(all, all, null))
                .apply(squares -> Math.max(
                        StrictMath.pow((squares + earlier) / (gradients.length + earlier), -GRADIENT_POWER),
                        LEAST_SHARE));
        return Dense.cholesky(CommonOps_DDRM.multTransB(CommonOps_DDRM.mult(lower, scales, null), lower, null))
                .map(scaled -> new MomentMap(mean, scaled.data, new double[size]))
                .orElse(this);
    }

    /** The same, but for the correlations of the rows from one on with those before. */
    public MomentMap independentFrom(int row) {
        double[] kept = factor.clone();
        for (int i = row; i < mean.length; i++) {
            Arrays.fill(kept, i * mean.length, i * mean.length + row, 0);
        }
        return new MomentMap(mean, kept, skews);
    }

    /** The whitened point that stands for a point of the map. */
    double[] whiten(double[] point) {
        int size = mean.length;
        double[] white = new double[size];
        for (int i = 0; i < size; i++) {
            white[i] = (point[i] - mean[i] - Dense.dot(factor, i * size, white, i)) / factor[i * size + i];
        }
        for (int i = 0; i < size; i++) {
            white[i] = skews[i] == 0 ? white[i] : Skew.straighten(skews[i], white[i]);
        }
        return white;
    }

    /** What the skews add to the log density of a whitened point. */
    double logSlope(double[] white) {
        double slope = 1;
        for (int i = 0; i < white.length; i++) {
            slope *= skews[i] == 0 ? 1 : Skew.slope(skews[i], white[i]);
        }
        return FastMath.log(slope);
    }

    /** The reference under which this one's whitened points, if they had this mean, Cholesky factor and skews, would be about standard. */
    MomentMap then(double[] whiteMean, DMatrixRMaj whiteFactor, double[] whiteSkews) {
        int size = mean.length;
        double[] moved = new double[size];
        Arrays.setAll(moved, i -> mean[i] + Dense.dot(factor, i * size, whiteMean, size));
        double[] bent = new double[size];
        Arrays.setAll(bent, i -> Skew.limited(skews[i] + whiteSkews[i]));
        return new MomentMap(
                moved, CommonOps_DDRM.mult(DMatrixRMaj.wrap(size, size, factor), whiteFactor, null).data, bent);
    }

    /** Applies this to the rows of a position from {@code first} on, and then another map to the whole. */
    public Reparameterization before(Reparameterization inner, int first, KernelPath path) {
        return lanes -> new MomentMapWorker(this, inner.worker(lanes), first, path.kernels(), lanes);
    }

    public NamedArrays into(NamedArrays state) {
        return state.with("reference_mean", mean)
                .with("reference_factor", factor)
                .with("reference_skews", skews);
    }

    public static MomentMap from(NamedArrays state) {
        return new MomentMap(state.get("reference_mean"), state.get("reference_factor"), state.get("reference_skews"));
    }
}
