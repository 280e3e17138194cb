package sonde.inference.transport;

import java.util.Arrays;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.inference.Dense;
import sonde.inference.NamedArrays;
import sonde.inference.RandomStream;
import sonde.inference.diagnostics.Marginal;
import sonde.inference.diagnostics.Sample;
import sonde.inference.lanes.Blocks;
import sonde.inference.posterior.Posterior;
import sonde.inference.sampling.Draws;
import sonde.inference.sampling.Method;
import sonde.inference.sampling.Methods;
import sonde.inference.sampling.Metropolis;
import sonde.inference.sampling.Sampler;
import sonde.inference.sampling.WalkOptions;
import sonde.inference.sampling.Work;

/**
 * Finds the mode, then runs windows of doubling length. After each it fits the linear model again where the chains are,
 * and the reference to their points. Once a window holds enough effective draws to tune by, all is frozen.
 */
public final class TransportMethod implements Method {
    private static final int VERSION = 1;
    private static final int FIRST_WINDOW = 25;
    private static final int FEWEST_WINDOWS = 3;
    private static final int MOST_WINDOWS = 8;
    /** Warm-up ends when a window's typical effective sample reaches this for each dimension. */
    private static final int ESS_PER_DIMENSION = 25;

    private static final double FIRST_STEP = 0.6;
    private static final int REFIT_SOLVES_PER_INPUT = 12;
    private static final int FEWEST_REFIT_SOLVES = 256;
    private static final int MOST_TUNING_DRAWS = 8192;
    private static final int LANES = 16;

    private final Methods.Setting setting;
    private final WalkOptions options;
    private final Posterior posterior;
    private final ModeSearch search;

    public TransportMethod(Methods.Setting setting) {
        this.setting = setting;
        this.options = setting.options();
        this.posterior = setting.posterior();
        this.search = ModeSearch.thorough(setting);
    }

    @Override
    public NamedArrays start() {
        return search.start();
    }

    private NamedArrays begin(ModeSearch.Mode mode) {
        DispersedStarts starts = new DispersedStarts(mode, setting);
        return starts.reference()
                .into(mode.fit().into(NamedArrays.empty(VERSION)))
                .with("log_step", StrictMath.log(options.stepSize().orElse(FIRST_STEP)))
                .withRows("starts", starts.points())
                .with("window", 0)
                .with("window_ess", 1)
                .with("walked", 0)
                .with("rivalled", mode.rivalled() ? 1 : 0);
    }

    @Override
    public Work next(NamedArrays state) {
        if (!state.has("window")) {
            return search.next(state, this::begin);
        }
        if (state.has("window_draws")) {
            return refit(state);
        }
        CrankNicolson.Tuning tuning = new CrankNicolson.Tuning(
                LinearFit.from(state),
                Reference.from(state),
                state.scalar("log_step"),
                state.rows("starts", posterior.dimension()));
        int steps = nextWindow(state);
        if (steps == 0) {
            return new Work.Sample(
                    new CrankNicolson(
                            setting,
                            tuning,
                            new Metropolis(posterior, Optional.empty()),
                            () -> new RandomStream(setting.seed(), RandomStream.Purpose.SAMPLING, 1)),
                    ModeSearch.warnings(state.scalar("rivalled") > 0));
        }
        Metropolis metropolis =
                new Metropolis(posterior, Optional.of(CrankNicolson.GOAL).filter(goal -> options.adapts()));
        Sampler sampler = new CrankNicolson(
                setting,
                tuning,
                metropolis,
                () -> new RandomStream(setting.seed(), RandomStream.Purpose.WARM_UP, (int) state.scalar("window")));
        return new Work.WarmUp(
                sampler,
                steps,
                window -> review(state, metropolis.ends(window.states()), window.draws())
                        .with("window", state.scalar("window") + 1)
                        .with("walked", state.scalar("walked") + steps));
    }

    /** The steps of the next window; none once warm-up is over. */
    private int nextWindow(NamedArrays state) {
        int windows = (int) state.scalar("window");
        int steps = FIRST_WINDOW << windows;
        if (options.warmUp().isPresent()) {
            // The last window takes what is left, so that tuning never ends on a short one.
            int left = options.warmUp().getAsInt() - (int) state.scalar("walked");
            return left < 3L * steps ? left : steps;
        }
        boolean enough =
                windows >= FEWEST_WINDOWS && state.scalar("window_ess") >= ESS_PER_DIMENSION * posterior.dimension();
        return enough || windows == MOST_WINDOWS ? 0 : steps;
    }

    /** Keeps what tuning needs of a window. */
    private NamedArrays review(NamedArrays state, Metropolis.Ends ends, Draws draws) {
        // The chains spend the early part of the first windows arriving.
        int from = draws.length() / (state.scalar("window") < 2 ? 2 : 8);
        return state.withRows(
                        "window_draws", options.adapts() ? draws.placed(from, MOST_TUNING_DRAWS) : new double[0][])
                .withRows("window_ends", ends.draws())
                .with("window_ess", typicalEss(draws, from))
                .with("log_step", ends.logStep());
    }

    /** The lower quartile of the effective sample sizes, which unlike the least is steady in a short window. */
    private double typicalEss(Draws draws, int from) {
        if (draws.length() - from < FIRST_WINDOW / 2) {
            return 1;
        }
        double[] sizes = new double[posterior.dimension()];
        Arrays.setAll(
                sizes,
                row -> Marginal.plainEss(Arrays.stream(draws.series(row))
                        .map(chain -> Arrays.copyOfRange(chain, from, chain.length))
                        .toArray(double[][]::new)));
        double ess = Sample.of(sizes).quantile(0.25);
        return ess > 1 ? ess : 1;
    }

    private Work refit(NamedArrays state) {
        double[][] draws = state.rows("window_draws", posterior.drawWidth());
        if (posterior.priorOnly() || draws.length < 2) {
            return Work.Solve.nothing(() -> retune(state, LinearFit.from(state), draws));
        }
        int count = Math.min(Math.max(REFIT_SOLVES_PER_INPUT * posterior.inputs(), FEWEST_REFIT_SOLVES), draws.length);
        double[][] points = Stream.concat(
                        Arrays.stream(ModeSearch.stencil(posterior, Dense.mean(draws))),
                        IntStream.range(0, count)
                                .mapToObj(k -> Arrays.copyOf(draws[k * draws.length / count], posterior.inputs())))
                .toArray(double[][]::new);
        return new Work.Solve(
                points, predictions -> retune(state, LinearFit.of(posterior, points, predictions), draws));
    }

    private NamedArrays retune(NamedArrays state, LinearFit fit, double[][] draws) {
        TransportMap map = new TransportMap(posterior, fit, setting.path(), LANES);
        Reference reference = Optional.of(draws)
                .filter(some -> some.length >= 2)
                .flatMap(some -> Reference.fit(Blocks.map(some, LANES, map::points), state.scalar("window_ess")))
                .orElse(Reference.from(state));
        return reference
                .into(fit.into(state.without("window_")))
                .withRows("starts", Blocks.map(state.rows("window_ends", posterior.drawWidth()), LANES, map::points))
                .with("window_ess", state.scalar("window_ess"));
    }
}
