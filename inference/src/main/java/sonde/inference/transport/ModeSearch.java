package sonde.inference.transport;

import java.util.Arrays;
import java.util.Comparator;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import sonde.inference.Dense;
import sonde.inference.NamedArrays;
import sonde.inference.RandomStream;
import sonde.inference.posterior.Posterior;
import sonde.inference.sampling.Likelihood;
import sonde.inference.sampling.Methods;
import sonde.inference.sampling.SamplingFailure;
import sonde.inference.sampling.Work;

/**
 * Gauss–Newton from several dispersed starts, under the averaged prior and with each noise level at its best fit. It
 * alternates two rounds of solves: the tangents at the current points, then several lengths of each step.
 */
final class ModeSearch {
    private static final int STARTS = 4;
    private static final int LENGTHS = 8;
    private static final int MOST_ITERATIONS = 40;
    /** A search ends when a step gains less log density than this. */
    private static final double LEAST_GAIN = 0.05;
    /** Another end matters if its log density is within this of the best. */
    private static final double RIVAL_GAP = 10;

    private final Methods.Setting setting;
    private final Posterior posterior;
    private final int inputs;
    private final double[] centres;
    private final double[] scales;
    private final int[] groupSizes;

    /**
     * The best point found, as a draw with only its inputs and noise levels filled.
     *
     * @param rivalled whether a search ended far from it, at nearly the same density
     */
    record Mode(double[] draw, LinearFit fit, boolean rivalled) {}

    ModeSearch(Methods.Setting setting) {
        this.setting = setting;
        this.posterior = setting.posterior();
        this.inputs = posterior.inputs();
        this.centres = posterior.inputCentres();
        this.scales = posterior.inputScales();
        this.groupSizes = posterior.observations().groupSizes();
    }

    NamedArrays start(NamedArrays state) {
        RandomStream random = new RandomStream(setting.seed(), RandomStream.Purpose.MODE_SEARCH, 0);
        double[][] points = new double[STARTS][inputs];
        points[0] = centres;
        for (int k = 1; k < STARTS; k++) {
            Arrays.setAll(points[k], i -> centres[i] + scales[i] * random.normal());
            posterior.clampInputs(points[k]);
        }
        return state.withRows("search_points", points)
                .with("search_costs", new double[STARTS])
                .with(
                        "search_active",
                        IntStream.range(0, STARTS).asDoubleStream().toArray())
                .with("search_steps")
                .with("search_iteration", 0);
    }

    Work next(NamedArrays state, Function<Mode, NamedArrays> found) {
        int[] active =
                Arrays.stream(state.get("search_active")).mapToInt(k -> (int) k).toArray();
        if (active.length == 0 || state.scalar("search_iteration") >= MOST_ITERATIONS) {
            return finish(state, found);
        }
        return state.get("search_steps").length == 0 ? tangents(state, active) : lineSearch(state, active);
    }

    private Work tangents(NamedArrays state, int[] active) {
        double[][] points = state.rows("search_points", inputs);
        double[][] stencils = Arrays.stream(active)
                .mapToObj(k -> LinearFit.stencil(posterior, points[k]))
                .flatMap(Arrays::stream)
                .toArray(double[][]::new);
        return new Work.Solve(stencils, predictions -> {
            double[] costs = state.get("search_costs").clone();
            double[][] steps = new double[active.length][inputs];
            for (int a = 0; a < active.length; a++) {
                int from = a * (inputs + 1);
                double[][] solved = Arrays.copyOfRange(predictions, from, from + inputs + 1);
                costs[active[a]] = cost(stencils[from], solved[0]);
                if (Double.isFinite(costs[active[a]])) {
                    LinearFit fit =
                            LinearFit.of(posterior, Arrays.copyOfRange(stencils, from, from + inputs + 1), solved);
                    steps[a] = newtonStep(stencils[from], fit, levels(misfits(solved[0])));
                }
            }
            return state.with("search_costs", costs).withRows("search_steps", steps);
        });
    }

    private double[] newtonStep(double[] point, LinearFit fit, double[] levels) {
        DMatrixRMaj pull = new DMatrixRMaj(inputs, 1);
        for (int at = 0; at < fit.pull().length; at++) {
            double level = levels[at % levels.length];
            pull.add(at / levels.length, 0, scales[at / levels.length] * fit.pull()[at] / (level * level));
        }
        DMatrixRMaj target = Dense.leastSquares(precision(fit, levels), pull);
        double[] step = new double[inputs];
        Arrays.setAll(step, i -> centres[i] + scales[i] * target.get(i) - point[i]);
        return step;
    }

    /** The linear fit's posterior precision of the inputs, in prior scales. */
    private DMatrixRMaj precision(LinearFit fit, double[] levels) {
        DMatrixRMaj precision = CommonOps_DDRM.identity(inputs);
        for (int at = 0; at < fit.curvature().length; at++) {
            int i = at / levels.length / inputs;
            int j = at / levels.length % inputs;
            double level = levels[at % levels.length];
            precision.add(i, j, scales[i] * scales[j] * fit.curvature()[at] / (level * level));
        }
        return precision;
    }

    private Work lineSearch(NamedArrays state, int[] active) {
        double[][] points = state.rows("search_points", inputs);
        double[][] steps = state.rows("search_steps", inputs);
        double[][] trials = new double[active.length * LENGTHS][inputs];
        for (int t = 0; t < trials.length; t++) {
            int a = t / LENGTHS;
            double length = Math.scalb(1.0, -(t % LENGTHS));
            Arrays.setAll(trials[t], i -> points[active[a]][i] + length * steps[a][i]);
            posterior.clampInputs(trials[t]);
        }
        return new Work.Solve(trials, predictions -> {
            double[] before = state.get("search_costs");
            double[] costs = before.clone();
            double[][] best = points.clone();
            for (int t = 0; t < trials.length; t++) {
                double cost = cost(trials[t], predictions[t]);
                if (cost < costs[active[t / LENGTHS]]) {
                    costs[active[t / LENGTHS]] = cost;
                    best[active[t / LENGTHS]] = trials[t];
                }
            }
            return state.withRows("search_points", best)
                    .with("search_costs", costs)
                    .with(
                            "search_active",
                            Arrays.stream(active)
                                    .filter(k -> before[k] - costs[k] > LEAST_GAIN)
                                    .asDoubleStream()
                                    .toArray())
                    .with("search_steps")
                    .with("search_iteration", state.scalar("search_iteration") + 1);
        });
    }

    private Work finish(NamedArrays state, Function<Mode, NamedArrays> found) {
        double[][] points = state.rows("search_points", inputs);
        double[] costs = state.get("search_costs");
        int best = IntStream.range(0, STARTS)
                .boxed()
                .min(Comparator.comparingDouble(k -> costs[k]))
                .orElseThrow();
        if (!Double.isFinite(costs[best])) {
            throw new SamplingFailure("the model could not solve the prior's median field, nor " + (STARTS - 1)
                    + " others drawn from the prior; check the prior's range and units");
        }
        double[][] stencil = LinearFit.stencil(posterior, points[best]);
        return new Work.Solve(stencil, predictions -> {
            LinearFit fit = LinearFit.of(posterior, stencil, predictions);
            double[] levels = levels(misfits(predictions[0]));
            double[] draw = Arrays.copyOf(points[best], posterior.drawWidth());
            for (int group = 0; group < levels.length; group++) {
                if (posterior.level(group).row() >= 0) {
                    draw[posterior.level(group).row()] = levels[group];
                }
            }
            DMatrixRMaj precision = precision(fit, levels);
            boolean rivalled = IntStream.range(0, STARTS)
                    .anyMatch(k -> costs[k] < costs[best] + RIVAL_GAP && isApart(points[k], points[best], precision));
            return found.apply(new Mode(draw, fit, rivalled));
        });
    }

    /** Whether a point is further from the mode than either its posterior or an unfinished descent would explain. */
    private boolean isApart(double[] point, double[] mode, DMatrixRMaj precision) {
        double squared = 0;
        for (int i = 0; i < inputs; i++) {
            for (int j = 0; j < inputs; j++) {
                squared += (point[i] - mode[i]) / scales[i] * precision.get(i, j) * (point[j] - mode[j]) / scales[j];
            }
        }
        return squared > 2 * inputs + 4 * RIVAL_GAP;
    }

    /** Minus the log density; infinite if the field could not be solved. */
    private double cost(double[] point, double[] predictions) {
        double[] misfits = misfits(predictions);
        double[] levels = levels(misfits);
        double cost = 0;
        for (int group = 0; group < levels.length; group++) {
            cost -= Likelihood.logDensity(misfits[group], groupSizes[group], levels[group]);
        }
        for (int i = 0; i < inputs; i++) {
            double score = (point[i] - centres[i]) / scales[i];
            cost += 0.5 * score * score;
        }
        return Double.isFinite(cost) ? cost : Double.POSITIVE_INFINITY;
    }

    private double[] misfits(double[] predictions) {
        double[] misfits = new double[groupSizes.length];
        posterior.observations().misfits(predictions, misfits, 1);
        return misfits;
    }

    private double[] levels(double[] misfits) {
        double[] levels = new double[misfits.length];
        Arrays.setAll(
                levels,
                group -> posterior
                        .observations()
                        .levels()
                        .get(group)
                        .prior()
                        .clamp(Math.sqrt(misfits[group] / Math.max(groupSizes[group], 1))));
        return levels;
    }
}
