package sonde.inference.laplace;

import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import sonde.inference.lanes.KernelPath;
import sonde.inference.lanes.LaneKernels;
import sonde.inference.linalg.LaneMatrix;
import sonde.inference.posterior.Layout;
import sonde.inference.posterior.PriorDensity;
import sonde.inference.posterior.PriorFactor;
import sonde.inference.posterior.Target;
import sonde.inference.sampling.Reparameterization;

/**
 * The conditional Laplace transport between a draw (x, q) and a position (w, θ), with a dense matrix for each lane.
 *
 * <p>θ is q on the real line. With x = L z, the linear fit's posterior of z has precision P = I + LᵀHL = R Rᵀ and mean
 * m = P⁻¹Lᵀb, H and b being summed over the groups at their noise levels; then w = Rᵀ(z − m).
 */
public final class TransportMap implements Reparameterization.Worker {
    final Target target;
    final Layout layout;
    private final KernelPath path;
    final LinearFit fit;
    private final LaneKernels kernels;
    final int lanes;
    private final int inputs;
    private final double[] centres;
    final PriorDensity density;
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
    private @Nullable TransportGradient gradient;
    private double[] lastPositions = new double[0];
    private double[] lastDraws = new double[0];

    public TransportMap(Target target, LinearFit fit, KernelPath path, int lanes) {
        this.target = target;
        this.layout = target.layout();
        this.path = path;
        this.fit = fit;
        this.kernels = path.kernels();
        this.lanes = lanes;
        this.inputs = layout.inputs();
        this.centres = layout.inputCentres();
        this.density = new PriorDensity(target, lanes);
        this.priorFactor = new PriorFactor(layout, path, lanes);
        this.curvature = new LaneMatrix(path, inputs, lanes);
        this.root = new LaneMatrix(path, inputs, lanes);
        this.precisions = new double[target.groups().size() * lanes];
        this.shift = new double[inputs * lanes];
        this.z = new double[inputs * lanes];
        this.offsets = new double[inputs * lanes];
        this.squares = new double[lanes];
    }

    @Override
    public void forward(double[] points, double[] draw, double[] logPrior) {
        lastPositions = points;
        lastDraws = draw;
        density.toDraws(points, draw);
        LaneMatrix lower = condition(draw);
        for (int at = 0; at < z.length; at++) {
            z[at] = points[at] + shift[at];
        }
        root.transposedSolve(z);
        kernels.dot(z, 0, lanes, z, 0, lanes, layout.modes(), squares);
        System.arraycopy(z, 0, offsets, 0, z.length);
        lower.times(offsets);
        for (int row = 0; row < inputs; row++) {
            for (int at = row * lanes; at < (row + 1) * lanes; at++) {
                draw[at] = centres[row] + offsets[at];
            }
        }
        // The mean and scalars were taken for Gaussian only to make the map; here they get their true priors.
        for (int c = 0; c < lanes; c++) {
            double logDeterminant = lower.logDeterminant(c, layout.modes());
            logPrior[c] = density.logPrior(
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

    @Override
    public double[] inverse(double[] draws) {
        double[] points = density.toPositions(draws);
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

    @Override
    public void pullBack(double[] byDraw, double[] byPosition, boolean hyperparametersToo) {
        if (gradient == null) {
            gradient = new TransportGradient(this, path);
        }
        gradient.evaluate(lastPositions, lastDraws, byDraw, byPosition);
    }

    /** Sets R and the shift for the hyperparameters of a block of draws, and returns L. */
    private LaneMatrix condition(double[] draws) {
        lower = priorFactor.at(draws);
        int groups = target.groups().size();
        for (int at = 0; at < precisions.length; at++) {
            double level = target.groups().get(at / lanes).level().of(draws, lanes, at % lanes);
            precisions[at] = 1 / (level * level);
        }
        Arrays.fill(shift, 0);
        if (groups > 0) {
            kernels.multiply(fit.hessians(), groups, precisions, curvature.values(), lanes);
            kernels.multiply(fit.gradients(), groups, precisions, shift, lanes);
        }
        root.setCongruent(lower, curvature);
        root.factor(inputs);
        lower.transposedTimes(shift);
        root.solve(shift);
        return lower;
    }
}
