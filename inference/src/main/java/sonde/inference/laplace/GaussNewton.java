package sonde.inference.laplace;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.ToDoubleBiFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import sonde.inference.NamedArrays;
import sonde.inference.RandomStream;
import sonde.inference.SamplingFailure;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.DataDensity;
import sonde.inference.posterior.Layout;
import sonde.inference.posterior.MeasurementDensity;
import sonde.inference.posterior.PriorRoot;
import sonde.inference.posterior.Target;
import sonde.inference.sampling.Setting;
import sonde.inference.sampling.Work;

/**
 * The one solver for modes of the posterior: Gauss–Newton with Levenberg–Marquardt damping, for several searches at once. It
 * alternates two rounds of solves: a linearization at each search's point, and then several steps from each.
 */
public final class GaussNewton {
    /** Where a state holds its {@link LaplaceApproximation}. */
    static final String LAPLACE = "laplace";

    /** Another search's end matters if its log density is within this of the best. */
    static final double RIVAL_GAP = 10;

    static final String ITERATION = "search_iteration";
    private static final String STEPS = "search_steps";
    static final int MAX_ITERATIONS = 40;

    /** The iterations in which a search keeps its noise low, and before which the prior's hyperparameters stay as they are. */
    static final int EARLY_ITERATIONS = 3;

    /** Each step is a damping and a share of the whole step under it. The undamped one comes first. */
    private static final double[][] MANY_STEPS = {
        {1, 1}, {1, 0.5}, {1, 0.2}, {10, 1}, {10, 0.3}, {100, 0.5}, {100, 0.08}, {1000, 0.015}
    };

    static final double[][] FEW_STEPS = {{1, 1}, {1, 0.4}, {100, 0.7}, {3000, 0.2}};
    private static final int FRUGAL_SEARCHES = 5;

    private final Setting setting;
    private final Target target;
    private final Layout layout;
    private final Goal goal;
    private final double[][] steps;
    private final int iterations;

    /** What the searches are for, and the gain in log density below which one ends. */
    enum Goal {
        /** Every mode under the averaged prior, each with the noise that fits it best. */
        MODES(0.05),
        /** One mode, with all hyperparameters at their greatest marginal likelihood. */
        LAPLACE(0.5),
        /** Points like draws, at fixed hyperparameters. */
        DRAWS(2);

        final double minGain;

        Goal(double minGain) {
            this.minGain = minGain;
        }
    }

    GaussNewton(Setting setting, Goal goal, double[][] steps, double iterations) {
        this.setting = setting;
        this.target = setting.target();
        this.layout = setting.layout();
        this.goal = goal;
        this.steps = steps;
        this.iterations = (int) Math.max(Math.min(iterations, MAX_ITERATIONS), 1);
    }

    /** Looks for every mode. */
    public static GaussNewton forModes(Setting setting) {
        return new GaussNewton(setting, Goal.MODES, MANY_STEPS, MAX_ITERATIONS);
    }

    /** The same for a model whose solves are dear. It makes at least one iteration. */
    public static GaussNewton forModes(Setting setting, double maxSolves) {
        return new GaussNewton(
                setting,
                Goal.MODES,
                FEW_STEPS,
                maxSolves / minFrugalSolves(setting.layout().inputs()));
    }

    /** The solves of one iteration for a model whose solves are dear. */
    public static int minFrugalSolves(int inputs) {
        return FRUGAL_SEARCHES * (inputs + 1 + FEW_STEPS.length);
    }

    /** Leaves a {@link LaplaceApproximation} in its state, and refines it at each iteration. */
    public static GaussNewton forLaplace(Setting setting) {
        return new GaussNewton(setting, Goal.LAPLACE, MANY_STEPS, MAX_ITERATIONS / 2.0);
    }

    /** Takes each chain from a draw towards its own draw of the prior, as in randomized maximum likelihood. */
    public static GaussNewton forDraws(Setting setting) {
        return new GaussNewton(setting, Goal.DRAWS, MANY_STEPS, 5);
    }

    /**
     * Adds new searches to a state. For modes they start at the prior's centre, at pairs mirrored about it so that a symmetric
     * problem shows both its modes, and at the centre again with far less noise than its misfit.
     */
    public NamedArrays start(NamedArrays state) {
        double[] none = new double[layout.inputs()];
        RandomStream random = setting.random(RandomStream.Purpose.MODE_SEARCH, 0);
        List<Search> searches = new ArrayList<>();
        if (goal == Goal.DRAWS) {
            double[] mode = LaplaceApproximation.in(state).mode();
            IntStream.range(0, setting.chains())
                    .forEach(chain -> searches.add(Search.from(mode, random.normals(none.length), 1)));
        } else {
            searches.add(Search.from(layout.medianDraw(), none, 1));
        }
        boolean thorough = steps.length == MANY_STEPS.length;
        for (int pair = 0; goal == Goal.MODES && pair < (thorough ? 4 : FRUGAL_SEARCHES / 2); pair++) {
            double[] offsets =
                    Arrays.copyOf(PriorRoot.averaged(layout).times(random.normals(none.length)), layout.drawWidth());
            DoubleStream.of(1, -1)
                    .forEach(sign -> searches.add(
                            Search.from(layout.clampInputs(Dense.plus(layout.medianDraw(), sign, offsets)), none, 1)));
        }
        if (goal == Goal.MODES && thorough && layout.globalRows() > layout.firstNoiseRow()) {
            DoubleStream.of(0.03, 1e-4).forEach(factor -> searches.add(Search.from(layout.medianDraw(), none, factor)));
        }
        return Search.into(state.without("search_"), searches).with(ITERATION, 0);
    }

    /** The next round of solves; nothing once the searches have ended. */
    public Optional<Work.Solve> next(NamedArrays state) {
        List<Search> searches = Search.in(state, layout);
        int[] active = IntStream.range(0, searches.size())
                .filter(k -> searches.get(k).active())
                .toArray();
        if (target.priorOnly()) {
            return Optional.of(Work.Solve.nothing(
                            () -> LaplaceApproximation.ofPrior(setting).into(state, 1)))
                    .filter(work -> goal == Goal.LAPLACE && !state.hasNested(LAPLACE));
        }
        if (state.has(STEPS)) {
            double[][] tried = state.rows(STEPS, layout.inputs());
            return Optional.of(new Work.Solve(tried, solved -> takeBestSteps(state, searches, active, tried, solved)));
        }
        if (active.length > 0 && state.scalar(ITERATION) < iterations) {
            return Optional.of(Linearization.at(
                    setting,
                    ModelNoise.differencesIn(state, layout),
                    Arrays.stream(active).mapToObj(k -> searches.get(k).draw()).toArray(double[][]::new),
                    found -> proposeSteps(state, searches, active, found)));
        }
        if (searches.stream().noneMatch(search -> Double.isFinite(search.cost()))) {
            throw new SamplingFailure(
                    "the model could not solve the prior's median field, nor others drawn from the prior; check the prior's range and units");
        }
        return Optional.empty();
    }

    /** As {@link #next}, with a last round that linearizes the models at the best mode and gives it to {@code found}. */
    public Work.Solve next(NamedArrays state, Function<Mode, NamedArrays> found) {
        return next(state).orElseGet(() -> {
            List<Search> searches = Search.in(state, layout);
            Search best = Collections.min(searches, Comparator.comparingDouble(Search::cost));
            if (target.priorOnly()) {
                return Work.Solve.nothing(() -> found.apply(new Mode(best.draw(), Optional.empty(), new double[0][])));
            }
            double[] differences = ModelNoise.differencesIn(state, layout);
            return Linearization.at(setting, differences, new double[][] {best.draw()}, linear -> {
                LocalModel model = new LocalModel(setting, linear.get(0), best.draw(), root(best.draw()));
                ConditionalGaussian undamped = model.damped(1);
                return found.apply(new Mode(
                        SearchChecks.withLogDensity(
                                setting, best.draw(), linear.get(0).predictions()),
                        Optional.of(linear.get(0)),
                        searches.stream()
                                .filter(other ->
                                        other.cost() < best.cost() + RIVAL_GAP && model.isApart(undamped, other.draw()))
                                .map(Search::draw)
                                .toArray(double[][]::new)));
            });
        });
    }

    /** Where the searches are. */
    public double[][] draws(NamedArrays state) {
        return Search.in(state, layout).stream().map(Search::draw).toArray(double[][]::new);
    }

    /** Whether a search was still gaining when it reached the limit of iterations. */
    public boolean wasCutShort(NamedArrays state) {
        return state.scalar(ITERATION) >= iterations
                && Search.in(state, layout).stream().anyMatch(Search::active);
    }

    private PriorRoot root(double[] draw) {
        return goal == Goal.MODES
                ? PriorRoot.averaged(layout)
                : PriorRoot.source(layout, setting.path()).apply(draw);
    }

    private NamedArrays proposeSteps(NamedArrays before, List<Search> stored, int[] active, List<Linearization> found) {
        List<Search> searches = new ArrayList<>(stored);
        int iteration = (int) before.scalar(ITERATION);
        NamedArrays state = before;
        Map<Integer, List<double[]>> tried = new TreeMap<>();
        Map<Integer, Predicate<double[]>> isApart = new TreeMap<>();
        for (int a = 0; a < active.length; a++) {
            Search search = searches.get(active[a]);
            double[] draw = search.draw().clone();
            double[] predictions = found.get(a).predictions();
            if (!target.observations().isSolved(predictions)) {
                searches.set(active[a], search.at(draw, Double.POSITIVE_INFINITY, false));
                continue;
            }
            if (iteration == 0) {
                fitNoise(search, draw, predictions, 0, new double[1][predictions.length]);
            }
            LocalModel model = new LocalModel(setting, found.get(a), draw, root(draw));
            if (goal == Goal.LAPLACE) {
                state = state.withNested("search_likelihood", model.likelihood().toArrays());
                state = iteration < EARLY_ITERATIONS ? state : state.with("search_covariance", model.fitPrior().data);
            }
            ConditionalGaussian undamped = model.damped(1);
            state = goal == Goal.LAPLACE ? state.withRows("search_errors", model.predictionErrors(undamped)) : state;
            searches.set(active[a], search.at(draw, costs(search, draw).applyAsDouble(draw, predictions), true));
            tried.put(active[a], stepsFrom(model, undamped, draw, search.priorCentre()));
            isApart.put(active[a], other -> model.isApart(undamped, other));
        }
        for (int k : isApart.keySet()) {
            Search search = searches.get(k);
            // A search that is no longer apart from a better one need not go on.
            if (goal == Goal.MODES
                    && !holdsNoiseLow(search, iteration)
                    && isApart.entrySet().stream()
                            .anyMatch(other -> searches.get(other.getKey()).cost() < search.cost()
                                    && !other.getValue().test(search.draw()))) {
                searches.set(k, search.at(search.draw(), search.cost(), false));
                tried.remove(k);
            }
        }
        return Search.into(state, searches)
                .withRows(STEPS, tried.values().stream().flatMap(List::stream).toArray(double[][]::new));
    }

    private List<double[]> stepsFrom(
            LocalModel model, ConditionalGaussian undamped, double[] draw, double[] priorCentre) {
        Map<Double, double[]> byDamping = new HashMap<>();
        return Arrays.stream(steps)
                .map(step -> layout.clampInputs(Dense.plus(
                        Arrays.copyOf(draw, layout.inputs()),
                        step[1],
                        byDamping.computeIfAbsent(
                                step[0],
                                damping -> model.step(damping == 1 ? undamped : model.damped(damping), priorCentre)))))
                .toList();
    }

    private NamedArrays takeBestSteps(
            NamedArrays before, List<Search> stored, int[] active, double[][] tried, double[][] solved) {
        List<Search> searches = new ArrayList<>(stored);
        int iteration = (int) before.scalar(ITERATION) + 1;
        NamedArrays state = before.without(STEPS).with(ITERATION, iteration);
        for (int a = 0; a < active.length; a++) {
            Search search = searches.get(active[a]);
            ToDoubleBiFunction<double[], double[]> costs = costs(search, search.draw());
            double[] all = IntStream.range(a * steps.length, (a + 1) * steps.length)
                    .mapToDouble(t -> costs.applyAsDouble(tried[t], solved[t]))
                    .toArray();
            int best = IntStream.range(0, all.length)
                    .reduce((i, j) -> all[j] < all[i] ? j : i)
                    .orElseThrow();
            // Where no step gains, the shortest is taken all the same if it loses next to nothing, since the noise
            // needs its residuals.
            if (!(all[best] < search.cost() + goal.minGain)) {
                searches.set(active[a], search.at(search.draw(), search.cost(), false));
                state = goal == Goal.LAPLACE && !state.hasNested(LAPLACE)
                        ? withLaplace(
                                state,
                                search.draw(),
                                CommonOps_DDRM.identity(layout.globalRows() - layout.firstNoiseRow()))
                        : state;
                continue;
            }
            double[] draw = search.draw().clone();
            double[] predictions = solved[a * steps.length + best];
            System.arraycopy(tried[a * steps.length + best], 0, draw, 0, layout.inputs());
            DMatrixRMaj ofNoise = fitNoise(
                    search,
                    draw,
                    predictions,
                    iteration,
                    goal == Goal.LAPLACE
                            ? state.rows("search_errors", predictions.length)
                            : new double[1][predictions.length]);
            double cost = costs(search, draw).applyAsDouble(draw, predictions);
            boolean early = iteration <= EARLY_ITERATIONS && (goal == Goal.LAPLACE || search.noiseFactor() < 1);
            searches.set(
                    active[a],
                    search.at(
                            draw,
                            cost,
                            early || Math.max(search.cost() - all[best], Math.abs(all[best] - cost)) > goal.minGain));
            state = goal == Goal.LAPLACE ? withLaplace(state, draw, ofNoise) : state;
        }
        return Search.into(state, searches);
    }

    private NamedArrays withLaplace(NamedArrays state, double[] draw, DMatrixRMaj ofNoise) {
        int ofPrior = layout.firstNoiseRow() - layout.inputs();
        DMatrixRMaj covariance = CommonOps_DDRM.identity(ofPrior + ofNoise.numRows);
        CommonOps_DDRM.insert(ofNoise, covariance, ofPrior, ofPrior);
        if (state.has("search_covariance")) {
            CommonOps_DDRM.insert(DMatrixRMaj.wrap(ofPrior, ofPrior, state.get("search_covariance")), covariance, 0, 0);
        }
        return new LaplaceApproximation(draw, LowRankLikelihood.from(state.nested("search_likelihood")), covariance)
                .into(state.without("search_likelihood"), (int) state.scalar(ITERATION));
    }

    private static boolean holdsNoiseLow(Search search, int iteration) {
        return search.noiseFactor() < 1 && iteration < EARLY_ITERATIONS;
    }

    /** Fits a draw's noise to its residuals plus each of some errors, and returns the covariance of its parameters. */
    private DMatrixRMaj fitNoise(Search search, double[] draw, double[] predictions, int iteration, double[][] errors) {
        if (goal == Goal.DRAWS) {
            return new DMatrixRMaj(0, 0);
        }
        SearchChecks.requireProper(target, predictions);
        double[] nearer = Dense.plus(
                predictions,
                holdsNoiseLow(search, iteration) ? 1 - search.noiseFactor() : 0,
                target.observations().residuals(predictions, 0));
        return new DataDensity(target, 1)
                .fitNoise(
                        draw,
                        Arrays.stream(errors)
                                .map(error -> Dense.plus(nearer, 1, error))
                                .toArray(double[][]::new));
    }

    /** Minus the log density of some inputs and their predictions, under a draw's hyperparameters; infinite if they have no solution. */
    private ToDoubleBiFunction<double[], double[]> costs(Search search, double[] hyperparameters) {
        PriorRoot root = root(hyperparameters);
        DataDensity density = new DataDensity(target, 1);
        List<MeasurementDensity> measurements = target.measurementDensities();
        double[] centres = layout.inputCentres();
        return (inputs, predictions) -> {
            double[] draw = hyperparameters.clone();
            System.arraycopy(inputs, 0, draw, 0, centres.length);
            double cost = Dense.square(Dense.plus(
                                    root.solve(LowRankLikelihood.offsets(draw, centres)), -1, search.priorCentre()))
                            / 2
                    - density.evaluate(predictions, draw)
                    - measurements.stream()
                            .mapToDouble(measured -> measured.logDensity(draw))
                            .sum();
            return Double.isFinite(cost) ? cost : Double.POSITIVE_INFINITY;
        };
    }
}
