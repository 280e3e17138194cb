package sonde.inference.transport;

import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import sonde.inference.lanes.KernelPath;
import sonde.inference.lanes.LaneKernels;
import sonde.inference.lanes.LaneMatrix;
import sonde.inference.posterior.Posterior;
import sonde.inference.posterior.PriorDensity;
import sonde.inference.posterior.PriorFactor;
import sonde.inference.sampling.Trial;

/**
 * The change of variables between a draw (x, q) and a point (w, θ), for a block at a time.
 *
 * <p>θ is q on the real line. With x = L z, the linear fit's posterior of z has precision P = I + LᵀHL = R Rᵀ and mean
 * m = P⁻¹Lᵀb, H and b being summed over the groups at their noise levels; then w = Rᵀ(z − m).
 */
final class TransportMap {
    final Posterior posterior;
    final LinearFit fit;
    private final LaneKernels kernels;
    final int lanes;
    private final int inputs;
    private final double[] centres;
    private final PriorDensity density;
    final PriorFactor priorFactor;
    private final LaneMatrix curvature;
    final LaneMatrix root;
    private final double[] precisions;
    /** R⁻¹Lᵀb, which is Rᵀm. */
    final double[] shift;

    final double[] z;

    private final double[] offsets;
    private @Nullable LaneMatrix lower;
    private final double[] squares;

    TransportMap(Posterior posterior, LinearFit fit, KernelPath path, int lanes) {
        this.posterior = posterior;
        this.fit = fit;
        this.kernels = path.kernels();
        this.lanes = lanes;
        this.inputs = posterior.inputs();
        this.centres = posterior.inputCentres();
        this.density = new PriorDensity(posterior, lanes);
        this.priorFactor = new PriorFactor(posterior, path, lanes);
        this.curvature = new LaneMatrix(path, inputs, lanes);
        this.root = new LaneMatrix(path, inputs, lanes);
        this.precisions = new double[posterior.groups() * lanes];
        this.shift = new double[inputs * lanes];
        this.z = new double[inputs * lanes];
        this.offsets = new double[inputs * lanes];
        this.squares = new double[lanes];
    }

    /** Fills a trial's draw and log prior from a block of points. */
    void evaluate(double[] points, Trial trial) {
        double[] draw = trial.draw;
        density.toDraws(points, draw);
        LaneMatrix lower = condition(draw);
        for (int at = 0; at < z.length; at++) {
            z[at] = points[at] + shift[at];
        }
        root.transposedSolve(z);
        kernels.dot(z, 0, lanes, z, 0, lanes, posterior.modes(), squares);
        System.arraycopy(z, 0, offsets, 0, z.length);
        lower.times(offsets);
        for (int row = 0; row < inputs; row++) {
            for (int at = row * lanes; at < (row + 1) * lanes; at++) {
                draw[at] = centres[row] + offsets[at];
            }
        }
        // The mean and scalars were taken for Gaussian only to make the map; here they get their true priors.
        for (int c = 0; c < lanes; c++) {
            double logDeterminant = lower.logDeterminant(c, posterior.modes());
            trial.logPrior[c] = density.weigh(
                    points,
                    draw,
                    c,
                    -0.5 * squares[c] - logDeterminant,
                    logDeterminant - root.logDeterminant(c, inputs));
        }
    }

    /** L at the last block. */
    LaneMatrix lower() {
        return Objects.requireNonNull(lower);
    }

    /** The block of points that stands for a block of draws. */
    double[] points(double[] draws) {
        double[] points = density.toPoints(draws);
        for (int at = 0; at < z.length; at++) {
            points[at] -= centres[at / lanes];
        }
        condition(draws).solve(points);
        root.transposedTimes(points);
        for (int at = 0; at < shift.length; at++) {
            points[at] -= shift[at];
        }
        return points;
    }

    /** As {@link #points}, with a last row for the target's log density at each, from that of its draw. It overwrites the latter. */
    double[] weighedPoints(double[] draws) {
        double[] points = points(draws);
        double[] weighed = Arrays.copyOf(points, draws.length);
        for (int c = 0, at = points.length; c < lanes; c++, at++) {
            double ofDraw = draws[at];
            double logJacobian = lower().logDeterminant(c, posterior.modes()) - root.logDeterminant(c, inputs);
            weighed[at] = ofDraw + density.weigh(points, draws, c, 0, logJacobian) - draws[at];
        }
        return weighed;
    }

    /** Sets R and the shift for the hyperparameters of a block of draws, and returns L. */
    private LaneMatrix condition(double[] draws) {
        lower = priorFactor.at(draws);
        int groups = posterior.groups();
        for (int at = 0; at < precisions.length; at++) {
            double level = posterior.level(at / lanes).of(draws, lanes, at % lanes);
            precisions[at] = 1 / (level * level);
        }
        Arrays.fill(shift, 0);
        if (groups > 0) {
            kernels.multiply(fit.curvature(), groups, precisions, curvature.values(), lanes);
            kernels.multiply(fit.pull(), groups, precisions, shift, lanes);
        }
        root.setCongruent(lower, curvature);
        root.factor(inputs);
        lower.transposedTimes(shift);
        root.solve(shift);
        return lower;
    }
}
