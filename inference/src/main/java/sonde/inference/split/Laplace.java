package sonde.inference.split;

import java.util.Optional;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import sonde.inference.Dense;
import sonde.inference.Spectrum;
import sonde.inference.posterior.DataDensity;
import sonde.inference.posterior.Posterior;
import sonde.inference.sampling.Methods;

/** The posterior of θ under a {@link Tangent}, with the inputs integrated out. One thread at a time may use it. */
final class Laplace {
    /** How far each coordinate may move from where the tangent was taken. */
    private static final double REACH = 1;

    private static final double FINEST = 0.06;
    private static final int MAX_SWEEPS = 12;
    private static final double NUDGE = 0.05;

    /** The priors of θ are about a standard normal, and the posterior is taken to be no more than a little wider. */
    private static final double MIN_CURVATURE = 0.5;

    private final Posterior posterior;
    private final Tangent tangent;
    private final Evidence evidence;
    private final SplitMap map;
    private final double[] centres;
    private final double atAnchor;

    /** For hyperparameters near a draw's. */
    Laplace(Methods.Setting setting, Tangent tangent, double[] draw) {
        this.posterior = setting.posterior();
        this.tangent = tangent;
        this.evidence = Evidence.of(posterior, tangent, draw);
        this.map = new SplitMap(setting, evidence);
        this.centres = posterior.inputCentres();
        this.atAnchor = evidence.data().at(Evidence.offsets(tangent.anchor(), centres));
    }

    Evidence evidence() {
        return evidence;
    }

    SplitMap map() {
        return map;
    }

    /** The point with some hyperparameters and their likeliest inputs. */
    double[] centre(double[] theta) {
        double[] point = new double[posterior.dimension()];
        System.arraycopy(theta, 0, point, posterior.inputs(), theta.length);
        return point;
    }

    private double logDensity(double[] theta) {
        SplitMap.Mapped mapped = map.map(centre(theta));
        double[] draw = mapped.draw();
        double sum = mapped.logPrior()
                + evidence.dataWeight(posterior, draw)
                        * (evidence.data().at(Evidence.offsets(draw, centres)) - atAnchor);
        int[] sizes = posterior.observations().groupSizes();
        for (int group = 0; group < posterior.groups(); group++) {
            double ratio = posterior.level(group).of(draw) / tangent.levels()[group];
            sum += DataDensity.logDensity(tangent.misfits()[group], sizes[group], ratio);
        }
        return sum;
    }

    /** The likeliest θ near a given one, by a compass search. */
    double[] best(double[] from) {
        double[] best = from.clone();
        double highest = logDensity(best);
        double stride = REACH / 2;
        for (int sweep = 0; sweep < MAX_SWEEPS && stride > FINEST; sweep++) {
            double before = highest;
            for (int move = 0; move < 2 * best.length; move++) {
                double[] tried = best.clone();
                tried[move / 2] += move % 2 == 0 ? stride : -stride;
                double found =
                        Math.abs(tried[move / 2] - from[move / 2]) <= REACH + FINEST / 2 ? logDensity(tried) : highest;
                if (found > highest) {
                    best = tried;
                    highest = found;
                }
            }
            stride /= highest > before + 0.5 ? 1 : 2;
        }
        return best;
    }

    /** The Gaussian with the curvature at some θ. */
    Shifts about(double[] theta) {
        int size = theta.length;
        double middle = logDensity(theta);
        DMatrixRMaj curvature = new DMatrixRMaj(size, size);
        for (int i = 0; i < size; i++) {
            curvature.set(i, i, bend(theta, i, i, middle) / 4);
            for (int j = 0; j < i; j++) {
                curvature.set(i, j, (bend(theta, i, j, middle) - curvature.get(i, i) - curvature.get(j, j)) / 2);
                curvature.set(j, i, curvature.get(i, j));
            }
        }
        return Optional.of(curvature)
                .filter(matrix -> size > 0 && Dense.isFinite(matrix.data))
                .flatMap(matrix -> Shifts.of(
                        theta, Spectrum.of(matrix).apply(value -> 1 / Math.max(Math.abs(value), MIN_CURVATURE))))
                .or(() -> Shifts.of(theta, CommonOps_DDRM.identity(size)))
                .orElseThrow();
    }

    /** Minus the second difference along the sum of two axes. */
    private double bend(double[] theta, int first, int second, double middle) {
        double sum = 2 * middle;
        for (int sign = -1; sign <= 1; sign += 2) {
            double[] nudged = theta.clone();
            nudged[first] += sign * NUDGE;
            nudged[second] += sign * NUDGE;
            sum -= logDensity(nudged);
        }
        return sum / (NUDGE * NUDGE);
    }
}
