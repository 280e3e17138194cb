package sonde.inference.transport;

import java.util.Arrays;
import java.util.stream.IntStream;
import sonde.inference.distribution.Distribution;
import sonde.inference.distribution.FreeCoordinate;
import sonde.inference.lanes.KernelPath;
import sonde.inference.lanes.LaneKernels;
import sonde.inference.lanes.LaneMatrix;
import sonde.inference.posterior.MeasuredDensity;
import sonde.inference.posterior.Posterior;
import sonde.inference.sampling.Trial;

/**
 * The gradient of the log density with respect to a point of a {@link TransportMap}, by going back through it.
 *
 * <p>In its terms, with s the shift and y = w + s, let u be the gradient by w, v = R⁻ᵀu and t = R s. The derivative
 * by P is then S = R⁻ᵀ A R⁻¹, where A is symmetric and its lower triangle is that of −(y uᵀ + u sᵀ + I) / 2. A change
 * of the prior's factor is L F for a lower-triangular F, and the derivative by F is 2 (P − I) S + (Lᵀ∂x) zᵀ + t vᵀ.
 */
final class TransportGradient {
    /** The priors of single scalars are differenced centrally, over this share of their scale. */
    private static final double NUDGE = 1e-5;

    private final TransportMap map;
    private final Posterior posterior;
    private final LaneKernels kernels;
    private final int lanes;
    private final int inputs;
    private final double[] scales;
    private final FreeCoordinate[] coordinates;
    private final int[] lengthRows;
    private final MeasuredDensity measured;
    private final LaneMatrix byPrecision;
    private final LaneMatrix byFactor;
    private final LaneMatrix change;
    private final double[] byZ;
    private final double[] u;
    private final double[] v;
    private final double[] t;
    private final double[] byGroup;
    private final double[] sum;

    TransportGradient(TransportMap map, KernelPath path) {
        this.map = map;
        this.posterior = map.posterior;
        this.kernels = path.kernels();
        this.lanes = map.lanes;
        this.inputs = posterior.inputs();
        this.scales = posterior.inputScales();
        this.coordinates = IntStream.range(inputs, posterior.dimension())
                .mapToObj(row -> new FreeCoordinate(posterior.prior(row)))
                .toArray(FreeCoordinate[]::new);
        this.lengthRows = map.priorFactor.lengthRows();
        this.measured = new MeasuredDensity(posterior);
        int size = coordinates.length == 0 ? 0 : inputs;
        this.byPrecision = new LaneMatrix(path, size, lanes);
        this.byFactor = new LaneMatrix(path, size, lanes);
        this.change = new LaneMatrix(path, size, lanes);
        this.byZ = new double[inputs * lanes];
        this.u = new double[byZ.length];
        this.v = new double[byZ.length];
        this.t = new double[byZ.length];
        this.byGroup = new double[posterior.groups() * lanes];
        this.sum = new double[lanes];
    }

    /** Takes the points that the map has just evaluated, and their trial with the likelihood's gradient. */
    void evaluate(double[] points, Trial trial, double[] byPoint) {
        System.arraycopy(trial.byDraw, 0, byPoint, 0, byPoint.length);
        measured.differentiate(trial.draw, lanes, byPoint);
        System.arraycopy(byPoint, 0, byZ, 0, byZ.length);
        for (int at = posterior.modes() * lanes; at < byZ.length; at++) {
            Distribution prior = posterior.prior(at / lanes);
            double nudge = NUDGE * scales[at / lanes];
            double slope =
                    (prior.logDensity(trial.draw[at] + nudge) - prior.logDensity(trial.draw[at] - nudge)) / (2 * nudge);
            byZ[at] += Double.isFinite(slope) ? slope : 0;
        }
        map.lower().transposedTimes(byZ);
        for (int at = 0; at < u.length; at++) {
            u[at] = byZ[at] - (at < posterior.modes() * lanes ? map.z[at] : 0);
        }
        map.root.solve(u);
        System.arraycopy(u, 0, byPoint, 0, u.length);
        if (coordinates.length == 0) {
            return;
        }
        throughRoot(points);
        addOfCovariance(trial.draw, byPoint);
        addOfNoise(trial.draw, byPoint);
        for (int at = u.length; at < byPoint.length; at++) {
            FreeCoordinate coordinate = coordinates[at / lanes - inputs];
            double above = coordinate.value(points[at] + NUDGE);
            double below = coordinate.value(points[at] - NUDGE);
            byPoint[at] = (byPoint[at] * (above - below)
                            + coordinate.logDensity(points[at] + NUDGE, above)
                            - coordinate.logDensity(points[at] - NUDGE, below))
                    / (2 * NUDGE);
        }
    }

    /** Sets v, and the derivatives by P and by F. */
    private void throughRoot(double[] points) {
        double[] shift = map.shift;
        System.arraycopy(u, 0, v, 0, u.length);
        map.root.transposedSolve(v);
        System.arraycopy(shift, 0, t, 0, t.length);
        map.root.times(t);
        double[] ofP = byPrecision.values();
        double[] ofF = byFactor.values();
        for (int i = 0; i < inputs; i++) {
            for (int j = 0; j <= i; j++) {
                for (int c = 0, to = byPrecision.at(i, j), row = i * lanes, column = j * lanes; c < lanes; c++) {
                    ofP[to + c] = -0.5
                            * ((points[row + c] + shift[row + c]) * u[column + c]
                                    + u[row + c] * shift[column + c]
                                    + (i == j ? 1 : 0));
                }
            }
        }
        byPrecision.mirror();
        byPrecision.eachRow(map.root::transposedSolve);
        System.arraycopy(ofP, 0, ofF, 0, ofP.length);
        byFactor.eachColumn(map.root::times);
        byPrecision.eachColumn(map.root::transposedSolve);
        for (int i = 0; i < inputs; i++) {
            for (int j = 0; j <= i; j++) {
                for (int c = 0, at = byFactor.at(i, j), row = i * lanes, column = j * lanes; c < lanes; c++) {
                    ofF[at + c] = 2 * (ofF[at + c] - ofP[at + c])
                            + byZ[row + c] * map.z[column + c]
                            + t[row + c] * v[column + c];
                }
            }
        }
    }

    /** F is the lower triangle of L⁻¹ dΣ L⁻ᵀ with its diagonal halved. */
    private void addOfCovariance(double[] draws, double[] byDraw) {
        double[] ofF = byFactor.values();
        int variance = posterior.variance().row();
        for (int i = 0; i < posterior.modes(); i++) {
            for (int c = 0, at = byFactor.at(i, i); c < lanes; c++) {
                ofF[at + c] /= 2;
                if (variance >= 0) {
                    byDraw[variance * lanes + c] += ofF[at + c] / draws[variance * lanes + c];
                }
            }
        }
        for (int row : lengthRows) {
            Arrays.fill(change.values(), 0);
            map.priorFactor.differentiate(draws, row, change);
            change.mirror();
            change.eachColumn(map.lower()::solve);
            change.eachRow(map.lower()::solve);
            for (int i = 0; i < posterior.modes(); i++) {
                kernels.dot(ofF, byFactor.at(i, 0), lanes, change.values(), change.at(i, 0), lanes, i + 1, sum);
                for (int c = 0; c < lanes; c++) {
                    byDraw[row * lanes + c] += sum[c];
                }
            }
        }
    }

    /** By a group's precision the derivative is ⟨L S Lᵀ, H⟩ + (L v) · b. */
    private void addOfNoise(double[] draws, double[] byDraw) {
        int groups = posterior.groups();
        if (groups == 0) {
            return;
        }
        byPrecision.eachColumn(map.lower()::times);
        byPrecision.eachRow(map.lower()::times);
        map.lower().times(v);
        Arrays.fill(byGroup, 0);
        kernels.addTransposed(map.fit.curvature(), groups, byPrecision.values(), byGroup, lanes);
        kernels.addTransposed(map.fit.pull(), groups, v, byGroup, lanes);
        for (int group = 0; group < groups; group++) {
            int row = posterior.level(group).row();
            for (int c = 0; row >= 0 && c < lanes; c++) {
                double level = draws[row * lanes + c];
                byDraw[row * lanes + c] -= 2 * byGroup[group * lanes + c] / (level * level * level);
            }
        }
    }
}
