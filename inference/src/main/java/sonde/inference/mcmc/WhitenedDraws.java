package sonde.inference.mcmc;

import java.util.Arrays;
import java.util.Optional;
import org.ejml.data.DMatrixRMaj;
import sonde.inference.diagnostics.Sample;
import sonde.inference.linalg.Dense;

/**
 * A window's points, whitened by a reference. Their moments fix the reference only as well as their effective number allows. But the
 * target's density is known at each, and where that is nearly Gaussian it says several times as much.
 *
 * @param logDensities the target's, at the whitened points and up to a constant
 * @param misfits those less a standard normal's
 */
public record WhitenedDraws(MomentMap reference, double[][] points, double[] logDensities, double[] misfits) {
    private static final int ROUNDS = 3;
    private static final double[] LENGTHS = {1, 0.4};

    /** With misfits of a greater sd than this, the Gaussian of the target's curvature may be far from that of its moments. */
    private static final double NEARLY_GAUSSIAN = 2;

    /** Takes points of the map, each followed by the target's log density there. */
    static WhitenedDraws of(MomentMap reference, double[][] weighed) {
        WhitenedDraws all = new WhitenedDraws(
                reference, new double[weighed.length][], new double[weighed.length], new double[weighed.length]);
        for (int k = 0; k < weighed.length; k++) {
            double[] white = reference.whiten(weighed[k]);
            all.points[k] = white;
            all.logDensities[k] = weighed[k][white.length] + reference.logSlope(white);
            all.misfits[k] = all.logDensities[k] + Dense.dot(white, 0, white, white.length) / 2;
        }
        return all;
    }

    /** Moves the reference's mean, covariance and skews so that the misfits vary less. */
    public static WhitenedDraws refined(MomentMap reference, double[][] weighed) {
        WhitenedDraws best = of(reference, weighed);
        for (int round = 0; round < ROUNDS && best.spread() < NEARLY_GAUSSIAN; round++) {
            Optional<WhitenedDraws> better = best.step(weighed);
            if (better.isEmpty()) {
                break;
            }
            best = better.get();
        }
        return best;
    }

    private double spread() {
        return Sample.sd(misfits);
    }

    /** What each of those adds to the log density is orthogonal to the rest over white points, so projections are least squares. */
    private Optional<WhitenedDraws> step(double[][] weighed) {
        int size = points[0].length;
        double centre = Sample.mean(misfits);
        double[] linear = new double[size];
        double[][] quadratic = new double[size][size];
        double[] skews = new double[size];
        double[] norms = new double[size];
        for (int k = 0; k < points.length; k++) {
            double share = (misfits[k] - centre) / points.length;
            Dense.addMultiple(linear, share, points[k]);
            for (int i = 0; i < size; i++) {
                Dense.addMultiple(quadratic[i], share * points[k][i], points[k]);
                double score = Skew.score(points[k][i]);
                skews[i] += share * score;
                norms[i] += score * score / points.length;
            }
        }
        Arrays.setAll(skews, i -> skews[i] / norms[i]);
        return Arrays.stream(LENGTHS)
                .mapToObj(length -> moved(linear, quadratic, skews, length))
                .flatMap(Optional::stream)
                .map(moved -> of(moved, weighed))
                .filter(moved -> moved.spread() < spread())
                .findFirst();
    }

    private Optional<MomentMap> moved(double[] linear, double[][] quadratic, double[] skews, double length) {
        int size = linear.length;
        DMatrixRMaj covariance = new DMatrixRMaj(size, size);
        Arrays.setAll(
                covariance.data, at -> (at / size == at % size ? 1 : 0) + length * quadratic[at / size][at % size]);
        return Dense.cholesky(covariance)
                .map(factor -> reference.then(Dense.times(length, linear), factor, Dense.times(length, skews)));
    }
}
