package sonde.inference.split;

import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.function.Function;
import sonde.inference.Dense;
import sonde.inference.distribution.Distribution;
import sonde.inference.lanes.LaneKernels;
import sonde.inference.posterior.MeasuredDensity;
import sonde.inference.posterior.Posterior;
import sonde.inference.posterior.PriorDensity;
import sonde.inference.posterior.PriorRoot;
import sonde.inference.sampling.Methods;

/**
 * The change of variables between one chain's draw (x, q) and its point (w, θ). θ is q on the real line, x = L z, and
 * z = W (w + s) is Gaussian as the evidence would have it when w is standard normal. It remembers its last few factorisations,
 * which are functions of θ alone. One thread at a time may use it.
 */
final class SplitMap {
    /** The prior of a trend or scalar is differenced centrally, over this share of its scale. */
    private static final double NUDGE = 1e-5;

    private static final int TILE = 8;

    private final Posterior posterior;
    private final Evidence evidence;
    private final LaneKernels kernels;
    private final int inputs;
    private final double[] centres;
    private final double[] scales;
    private final PriorDensity density;
    private final MeasuredDensity measured;
    private final Function<double[], PriorRoot> roots;

    /** The most recently used first. */
    private final Deque<Conditional> known = new ArrayDeque<>();

    private record Conditional(
            double[] hyperparameters, PriorRoot root, Whitening whitening, double[] shift, double[] doubts) {}

    /**
     * What a point stands for.
     *
     * @param draw with its own log prior last
     * @param logPrior of the point
     */
    record Mapped(double[] draw, double logPrior, double[] z) {}

    SplitMap(Methods.Setting setting, Evidence evidence) {
        this.posterior = setting.posterior();
        this.evidence = evidence;
        this.kernels = setting.path().kernels();
        this.inputs = posterior.inputs();
        this.centres = posterior.inputCentres();
        this.scales = posterior.inputScales();
        this.density = new PriorDensity(posterior, 1);
        this.measured = new MeasuredDensity(posterior);
        this.roots = PriorRoot.source(posterior);
    }

    Mapped map(double[] point) {
        double[] draw = new double[posterior.drawWidth()];
        density.toDraws(point, draw);
        Conditional given = given(draw);
        double[] z = Arrays.copyOf(point, inputs);
        Dense.addMultiple(z, 1, given.shift());
        given.whitening().times(z);
        double[] offsets = z.clone();
        given.root().times(offsets);
        boolean sound = Dense.isFinite(offsets);
        for (int row = 0; row < inputs; row++) {
            draw[row] = centres[row] + (sound ? offsets[row] : 0);
        }
        double logRoot = given.root().logDeterminant();
        double ofXi = sound ? -0.5 * Dense.dot(z, 0, z, posterior.modes()) - logRoot : Double.NEGATIVE_INFINITY;
        return new Mapped(
                draw,
                density.weigh(point, draw, 0, ofXi, logRoot + given.whitening().logDeterminant()),
                z);
    }

    /** The inverse of {@link #map}. */
    double[] point(double[] draw) {
        double[] point = density.toPoints(draw);
        Conditional given = given(draw);
        double[] w = Evidence.offsets(draw, centres);
        given.root().solve(w);
        given.whitening().solve(w);
        Dense.addMultiple(w, -1, given.shift());
        System.arraycopy(w, 0, point, 0, inputs);
        return point;
    }

    /**
     * A draw with its inputs moved by a step of Levenberg and Marquardt towards their likeliest under the evidence.
     *
     * @param damping what the prior's precision is multiplied by; 1 for the whole step
     */
    double[] stepped(double[] draw, double damping) {
        Conditional given = given(draw);
        double[] offsets = Evidence.offsets(draw, centres);
        double[] step = new double[inputs];
        Dense.addMultiple(
                step, evidence.dataWeight(posterior, draw), evidence.data().slopeAt(offsets));
        Dense.addMultiple(
                step,
                evidence.measuredWeight(given.doubts()),
                evidence.measured().slopeAt(offsets));
        given.root().transposedTimes(step);
        given.root().solve(offsets);
        Dense.addMultiple(step, -1, offsets);
        Whitening whitening = whitening(draw, given.root(), given.doubts(), 1 / damping);
        whitening.transposedTimes(step);
        whitening.times(step);
        given.root().times(step);
        double[] moved = draw.clone();
        for (int row = 0, rows = Dense.isFinite(step) ? inputs : 0; row < rows; row++) {
            moved[row] += step[row] / damping;
        }
        return posterior.clampInputs(moved);
    }

    /** Turns the likelihood's gradient by the inputs into the whole log density's by w, in place. */
    void pullBack(Mapped mapped, double[] gradient) {
        double[] draw = mapped.draw();
        Conditional given = given(draw);
        for (int k = 0; k < given.doubts().length; k++) {
            Dense.addMultiple(gradient, measured.residual(k, draw) / given.doubts()[k], measured.slopes()[k]);
        }
        for (int row = posterior.modes(); row < inputs; row++) {
            Distribution prior = posterior.prior(row);
            double nudge = NUDGE * scales[row];
            double slope = (prior.logDensity(draw[row] + nudge) - prior.logDensity(draw[row] - nudge)) / (2 * nudge);
            gradient[row] += Double.isFinite(slope) ? slope : 0;
        }
        given.root().transposedTimes(gradient);
        for (int row = 0; row < posterior.modes(); row++) {
            gradient[row] -= mapped.z()[row];
        }
        given.whitening().transposedTimes(gradient);
    }

    private Conditional given(double[] draw) {
        double[] wanted = Arrays.copyOfRange(draw, inputs, posterior.dimension());
        Conditional found = known.stream()
                .filter(one -> Arrays.equals(one.hyperparameters(), wanted))
                .findFirst()
                .orElseGet(() -> condition(draw, wanted));
        known.removeIf(one -> Arrays.equals(one.hyperparameters(), wanted));
        known.addFirst(found);
        // The chain's own must outlast the moves that end one step and begin the next.
        if (known.size() > 2 * Schedule.MAX_SHIFTS + 1) {
            known.removeLast();
        }
        return found;
    }

    private Conditional condition(double[] draw, double[] hyperparameters) {
        PriorRoot root = roots.apply(draw);
        double[] doubts = measured.variances(draw);
        Whitening whitening = whitening(draw, root, doubts, 1);
        double[] shift = new double[inputs];
        Dense.addMultiple(
                shift, evidence.dataWeight(posterior, draw), evidence.data().pull());
        Dense.addMultiple(
                shift, evidence.measuredWeight(doubts), evidence.measured().pull());
        root.transposedTimes(shift);
        whitening.transposedTimes(shift);
        return new Conditional(hyperparameters, root, whitening, shift, doubts);
    }

    private Whitening whitening(double[] draw, PriorRoot root, double[] doubts, double weight) {
        int rank = evidence.data().rank() + evidence.measured().rank();
        // Columns of zeros change nothing, and the products are fastest in whole tiles.
        double[] columns = new double[inputs * ((rank + TILE - 1) / TILE * TILE)];
        place(evidence.data(), weight * evidence.dataWeight(posterior, draw), 0, columns);
        place(
                evidence.measured(),
                weight * evidence.measuredWeight(doubts),
                evidence.data().rank(),
                columns);
        return new Whitening(root.transposedTimes(kernels, columns), inputs, kernels);
    }

    /** Puts weighted directions into a row-major matrix, from one of its columns on. */
    private void place(Directions directions, double weight, int firstColumn, double[] matrix) {
        int width = matrix.length / inputs;
        double root = Math.sqrt(weight);
        for (int i = 0; i < inputs; i++) {
            for (int j = 0, rank = directions.rank(); j < rank; j++) {
                matrix[i * width + firstColumn + j] = root * directions.columns()[j * inputs + i];
            }
        }
    }
}
