package sonde.inference.transport;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import sonde.inference.Dense;
import sonde.inference.NamedArrays;
import sonde.inference.RandomStream;
import sonde.inference.Warning;
import sonde.inference.posterior.Observations;
import sonde.inference.posterior.Posterior;
import sonde.inference.sampling.Methods;
import sonde.inference.sampling.SamplingFailure;
import sonde.inference.sampling.Work;

/**
 * Gauss–Newton from several dispersed starts, under the averaged prior and with each noise level at its best fit. It
 * alternates two rounds of solves: the tangents at the current points, then several lengths of each step.
 */
public final class ModeSearch {
    private static final int VERSION = 1;
    private static final int MAX_ITERATIONS = 40;
    /** The prior's centre, and then pairs mirrored about it, so that a symmetric problem shows both its modes. */
    private static final int THOROUGH_STARTS = 9;

    private static final int FRUGAL_STARTS = 5;
    private static final double[] FRUGAL_LENGTHS = {1, 0.5, 0.2, 0.04};
    /** A finite-difference step, in prior scales. */
    private static final double NUDGE = 1e-4;
    /** A search ends when a step gains less log density than this. */
    private static final double MIN_GAIN = 0.05;
    /** Another end matters if its log density is within this of the best. */
    private static final double RIVAL_GAP = 10;

    private final Methods.Setting setting;
    private final Posterior posterior;
    private final int inputs;
    private final double[] centres;
    private final double[] scales;

    private final int starts;
    private final double[] lengths;
    private final double iterations;

    /**
     * The best point found, as a draw with only its inputs and noise levels filled.
     *
     * @param rivalled whether a search ended far from it, at nearly the same density
     */
    public record Mode(double[] draw, LinearFit fit, boolean rivalled) {}

    private ModeSearch(Methods.Setting setting, int starts, double[] lengths, double mostSolves) {
        this.starts = starts;
        this.lengths = lengths;
        int perIteration = starts * (setting.posterior().inputs() + 1 + lengths.length);
        this.iterations = Math.min(Math.max(Math.floor(mostSolves / perIteration), 1), MAX_ITERATIONS);
        this.setting = setting;
        this.posterior = setting.posterior();
        this.inputs = posterior.inputs();
        this.centres = posterior.inputCentres();
        this.scales = posterior.inputScales();
    }

    public static ModeSearch thorough(Methods.Setting setting) {
        return new ModeSearch(
                setting,
                THOROUGH_STARTS,
                IntStream.range(0, 8).mapToDouble(k -> Math.scalb(1.0, -k)).toArray(),
                Double.POSITIVE_INFINITY);
    }

    /** For a model whose solves are dear. It makes at least one iteration. */
    public static ModeSearch frugal(Methods.Setting setting, double mostSolves) {
        return new ModeSearch(setting, FRUGAL_STARTS, FRUGAL_LENGTHS, mostSolves);
    }

    /** The solves of a frugal search's one iteration. */
    public static int leastFrugalSolves(int inputs) {
        return FRUGAL_STARTS * (inputs + 1 + FRUGAL_LENGTHS.length);
    }

    /** A point, and then that point nudged along each input. */
    public static double[][] stencil(Posterior posterior, double[] point) {
        double[] scales = posterior.inputScales();
        double[][] points = new double[scales.length + 1][];
        Arrays.setAll(points, k -> Arrays.copyOf(point, scales.length));
        for (int i = 0; i < scales.length; i++) {
            points[i + 1][i] += NUDGE * scales[i];
        }
        return points;
    }

    /** What to tell the user of a search, by whether its mode was rivalled. */
    public static List<Warning> warnings(boolean rivalled) {
        return !rivalled
                ? List.of()
                : List.of(
                        new Warning(
                                "several_modes",
                                "Searches from different starts ended at different fields that fit about equally well. All chains began"
                                        + " near the best, so R-hat cannot show whether they missed another. Try sampler.temperatures = 12, or other seeds."));
    }

    public NamedArrays start() {
        RandomStream random = new RandomStream(setting.seed(), RandomStream.Purpose.MODE_SEARCH, 0);
        double[][] points = new double[starts][inputs];
        points[0] = centres;
        for (int k = 1; k < starts; k += 2) {
            for (int i = 0; i < inputs; i++) {
                double offset = scales[i] * random.normal();
                points[k][i] = centres[i] + offset;
                points[k + 1][i] = centres[i] - offset;
            }
        }
        Arrays.stream(points).forEach(posterior::clampInputs);
        return NamedArrays.empty(VERSION)
                .withRows("search_points", points)
                .with("search_costs", new double[starts])
                .with(
                        "search_active",
                        IntStream.range(0, starts).asDoubleStream().toArray())
                .with("search_steps")
                .with("search_iteration", 0);
    }

    /** The next round of solves. The last gives the mode to {@code found}; without data that is the prior's own. */
    public Work.Solve next(NamedArrays state, Function<Mode, NamedArrays> found) {
        if (posterior.priorOnly()) {
            return Work.Solve.nothing(
                    () -> found.apply(new Mode(new double[posterior.drawWidth()], LinearFit.none(), false)));
        }
        int[] active =
                Arrays.stream(state.get("search_active")).mapToInt(k -> (int) k).toArray();
        if (active.length == 0 || state.scalar("search_iteration") >= iterations) {
            return finish(state, found);
        }
        return state.get("search_steps").length == 0 ? tangents(state, active) : lineSearch(state, active);
    }

    private Work.Solve tangents(NamedArrays state, int[] active) {
        double[][] points = state.rows("search_points", inputs);
        double[][] stencils = Arrays.stream(active)
                .mapToObj(k -> stencil(posterior, points[k]))
                .flatMap(Arrays::stream)
                .toArray(double[][]::new);
        return new Work.Solve(stencils, predictions -> {
            double[] costs = state.get("search_costs").clone();
            double[][] steps = new double[active.length][inputs];
            DMatrixRMaj[] precisions = new DMatrixRMaj[active.length];
            for (int a = 0; a < active.length; a++) {
                int from = a * (inputs + 1);
                double[][] solved = Arrays.copyOfRange(predictions, from, from + inputs + 1);
                costs[active[a]] = cost(stencils[from], solved[0]);
                if (Double.isFinite(costs[active[a]])) {
                    LinearFit fit =
                            LinearFit.of(posterior, Arrays.copyOfRange(stencils, from, from + inputs + 1), solved);
                    double[] levels = posterior.observations().bestLevels(solved[0]);
                    precisions[a] = precision(fit, levels);
                    steps[a] = newtonStep(stencils[from], fit, levels, precisions[a]);
                }
            }
            // A search that is no longer apart from a better one need not go on.
            int[] going = IntStream.range(0, active.length)
                    .filter(a -> IntStream.range(0, active.length)
                            .noneMatch(b -> costs[active[b]] < costs[active[a]]
                                    && !isApart(points[active[a]], points[active[b]], precisions[b])))
                    .toArray();
            return state.with("search_costs", costs)
                    .with(
                            "search_active",
                            Arrays.stream(going).mapToDouble(a -> active[a]).toArray())
                    .withRows(
                            "search_steps",
                            Arrays.stream(going).mapToObj(a -> steps[a]).toArray(double[][]::new));
        });
    }

    private double[] newtonStep(double[] point, LinearFit fit, double[] levels, DMatrixRMaj precision) {
        DMatrixRMaj pull = new DMatrixRMaj(inputs, 1);
        for (int at = 0; at < fit.pull().length; at++) {
            double level = levels[at % levels.length];
            pull.add(at / levels.length, 0, scales[at / levels.length] * fit.pull()[at] / (level * level));
        }
        DMatrixRMaj target = Dense.leastSquares(precision, pull);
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

    private Work.Solve lineSearch(NamedArrays state, int[] active) {
        double[][] points = state.rows("search_points", inputs);
        double[][] steps = state.rows("search_steps", inputs);
        double[][] trials = new double[active.length * lengths.length][inputs];
        for (int t = 0; t < trials.length; t++) {
            int a = t / lengths.length;
            double length = lengths[t % lengths.length];
            Arrays.setAll(trials[t], i -> points[active[a]][i] + length * steps[a][i]);
            posterior.clampInputs(trials[t]);
        }
        return new Work.Solve(trials, predictions -> {
            double[] before = state.get("search_costs");
            double[] costs = before.clone();
            double[][] best = points.clone();
            for (int t = 0; t < trials.length; t++) {
                double cost = cost(trials[t], predictions[t]);
                if (cost < costs[active[t / lengths.length]]) {
                    costs[active[t / lengths.length]] = cost;
                    best[active[t / lengths.length]] = trials[t];
                }
            }
            return state.withRows("search_points", best)
                    .with("search_costs", costs)
                    .with(
                            "search_active",
                            Arrays.stream(active)
                                    .filter(k -> before[k] - costs[k] > MIN_GAIN)
                                    .asDoubleStream()
                                    .toArray())
                    .with("search_steps")
                    .with("search_iteration", state.scalar("search_iteration") + 1);
        });
    }

    private Work.Solve finish(NamedArrays state, Function<Mode, NamedArrays> found) {
        double[][] points = state.rows("search_points", inputs);
        double[] costs = state.get("search_costs");
        int best = IntStream.range(0, starts)
                .boxed()
                .min(Comparator.comparingDouble(k -> costs[k]))
                .orElseThrow();
        if (!Double.isFinite(costs[best])) {
            throw new SamplingFailure(
                    "the model could not solve the prior's median field, nor others drawn from the prior; check the prior's range and units");
        }
        double[][] stencil = stencil(posterior, points[best]);
        return new Work.Solve(stencil, predictions -> {
            LinearFit fit = LinearFit.of(posterior, stencil, predictions);
            double[] levels = posterior.observations().bestLevels(predictions[0]);
            double[] draw = Arrays.copyOf(points[best], posterior.drawWidth());
            for (int group = 0; group < levels.length; group++) {
                if (posterior.level(group).row() >= 0) {
                    draw[posterior.level(group).row()] = levels[group];
                }
            }
            DMatrixRMaj precision = precision(fit, levels);
            boolean rivalled = IntStream.range(0, starts)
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
        Observations data = posterior.observations();
        double cost = -data.logLikelihood(predictions, data.bestLevels(predictions));
        for (int i = 0; i < inputs; i++) {
            double score = (point[i] - centres[i]) / scales[i];
            cost += 0.5 * score * score;
        }
        return Double.isFinite(cost) ? cost : Double.POSITIVE_INFINITY;
    }
}
