package sonde.inference.laplace;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import sonde.inference.lanes.KernelPath;
import sonde.inference.lanes.LaneKernels;
import sonde.inference.linalg.LaneMatrix;
import sonde.inference.posterior.Layout;
import sonde.inference.posterior.Target;

/**
 * The gradient of the log density with respect to a point of a {@link TransportMap}, by going back through it.
 *
 * <p>In its terms, with s the shift and y = w + s, let u be the gradient by w, v = R⁻ᵀu and t = R s. The derivative
 * by P is then S = R⁻ᵀ A R⁻¹, where A is symmetric and its lower triangle is that of −(y uᵀ + u sᵀ + I) / 2. A change
 * of the prior's factor is L F for a lower-triangular F, and the derivative by F is 2 (P − I) S + (Lᵀ∂x) zᵀ + t vᵀ.
 */
final class TransportGradient {

    private final TransportMap map;
    private final Layout layout;
    private final List<Target.Group> groups;
    private final LaneKernels kernels;
    private final int lanes;
    private final int inputs;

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
        this.layout = map.layout;
        this.groups = map.target.groups();
        this.kernels = path.kernels();
        this.lanes = map.lanes;
        this.inputs = layout.inputs();
        int size = layout.dimension() == inputs ? 0 : inputs;
        this.byPrecision = new LaneMatrix(path, size, lanes);
        this.byFactor = new LaneMatrix(path, size, lanes);
        this.change = new LaneMatrix(path, size, lanes);
        this.byZ = new double[inputs * lanes];
        this.u = new double[byZ.length];
        this.v = new double[byZ.length];
        this.t = new double[byZ.length];
        this.byGroup = new double[groups.size() * lanes];
        this.sum = new double[lanes];
    }

    /** Takes the positions that the map has just evaluated, their draws, and the likelihood's gradient by those. */
    void evaluate(double[] points, double[] draws, double[] byDraw, double[] byPoint) {
        System.arraycopy(byDraw, 0, byPoint, 0, byPoint.length);
        map.density.differentiate(draws, byPoint, true);
        System.arraycopy(byPoint, 0, byZ, 0, byZ.length);
        map.lower().transposedTimes(byZ);
        for (int at = 0; at < u.length; at++) {
            u[at] = byZ[at] - (at < layout.modes() * lanes ? map.z[at] : 0);
        }
        map.root.solve(u);
        System.arraycopy(u, 0, byPoint, 0, u.length);
        if (layout.dimension() == inputs) {
            return;
        }
        throughRoot(points);
        IntStream.range(0, layout.spans().size()).forEach(span -> addOfCovariance(span, draws, byPoint));
        addOfNoise(draws, byPoint);
        map.density.pullBackHyperparameters(points, byPoint, inputs);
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
    private void addOfCovariance(int spanIndex, double[] draws, double[] byDraw) {
        Layout.Span span = layout.spans().get(spanIndex);
        double[] ofF = byFactor.values();
        for (int i = span.first(); i < span.first() + span.count(); i++) {
            for (int c = 0, at = byFactor.at(i, i); c < lanes; c++) {
                ofF[at + c] /= 2;
                span.variance()
                        .add(byDraw, lanes, c, ofF[at + c] / span.variance().of(draws, lanes, c));
            }
        }
        for (int length = 0; length < span.lengths().size(); length++) {
            int row = span.lengths().get(length).row();
            if (row < 0) {
                continue;
            }
            Arrays.fill(change.values(), 0);
            map.priorFactor.differentiate(draws, spanIndex, length, change);
            change.mirror();
            change.eachColumn(map.lower()::solve);
            change.eachRow(map.lower()::solve);
            for (int i = span.first(); i < span.first() + span.count(); i++) {
                kernels.dot(ofF, byFactor.at(i, 0), lanes, change.values(), change.at(i, 0), lanes, i + 1, sum);
                for (int c = 0; c < lanes; c++) {
                    byDraw[row * lanes + c] += sum[c];
                }
            }
        }
    }

    /** By a group's precision the derivative is ⟨L S Lᵀ, H⟩ + (L v) · b. */
    private void addOfNoise(double[] draws, double[] byDraw) {
        if (groups.isEmpty()) {
            return;
        }
        byPrecision.eachColumn(map.lower()::times);
        byPrecision.eachRow(map.lower()::times);
        map.lower().times(v);
        Arrays.fill(byGroup, 0);
        kernels.addTransposed(map.fit.hessians(), groups.size(), byPrecision.values(), byGroup, lanes);
        kernels.addTransposed(map.fit.gradients(), groups.size(), v, byGroup, lanes);
        for (int group = 0; group < groups.size(); group++) {
            int row = groups.get(group).level().row();
            for (int c = 0; row >= 0 && c < lanes; c++) {
                double level = draws[row * lanes + c];
                byDraw[row * lanes + c] -= 2 * byGroup[group * lanes + c] / (level * level * level);
            }
        }
    }
}
