package sonde.inference.transport;

import java.util.Arrays;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.inference.Dense;
import sonde.inference.NamedArrays;
import sonde.inference.RandomStream;
import sonde.inference.diagnostics.Marginal;
import sonde.inference.diagnostics.Sample;
import sonde.inference.lanes.Blocks;
import sonde.inference.posterior.Posterior;
import sonde.inference.prior.LinearMap;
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
 *
 * <p>Left to choose, it starts with Crank–Nicolson steps. If a window shows those to be slow it warms up Hamiltonian
 * ones as well, and keeps whichever paid less for an effective draw.
 */
public final class TransportMethod implements Method {
    private static final int VERSION = 1;
    private static final int FIRST_WINDOW = 25;
    private static final int MIN_WINDOWS = 3;
    private static final int MAX_WINDOWS = 8;

    /** Warm-up ends when a window's typical effective sample reaches this for each dimension. */
    private static final int ESS_PER_DIMENSION = 25;

    /** Gradients are tried when the worst coordinate's effective draw takes more solves than this. */
    private static final double SLOW = 25;

    /** That is judged no later than after this many windows. */
    private static final int WINDOWS_TO_JUDGE = 5;

    private static final int REFIT_SOLVES_PER_INPUT = 12;
    private static final int MIN_REFIT_SOLVES = 256;
    private static final int MAX_TUNING_DRAWS = 8192;
    private static final int LANES = 16;

    private final Methods.Setting setting;
    private final Move first;
    private final boolean chooses;
    private final WalkOptions options;
    private final Posterior posterior;
    private final ModeSearch search;

    public TransportMethod(Methods.Setting setting, Move move) {
        this(setting, move, false);
    }

    private TransportMethod(Methods.Setting setting, Move first, boolean chooses) {
        this.setting = setting;
        this.first = first;
        this.chooses = chooses;
        this.options = setting.options();
        this.posterior = setting.posterior();
        this.search = ModeSearch.thorough(setting);
    }

    /** Chooses its move, if there are gradients and the user has left warm-up alone. */
    public static TransportMethod choosing(Methods.Setting setting) {
        // A learnt prior bends the posterior into lobes, which Crank–Nicolson steps about one reference miss or stick
        // in.
        if (setting.gradients()
                && !setting.posterior().priorOnly()
                && !(setting.posterior().basis().map() instanceof LinearMap)) {
            return new TransportMethod(setting, Move.HMC);
        }
        WalkOptions options = setting.options();
        return new TransportMethod(
                setting,
                Move.TRANSPORT,
                setting.gradients() && options.adapts() && options.warmUp().isEmpty());
    }

    @Override
    public NamedArrays start() {
        return search.start();
    }

    @Override
    public Optional<String> picked(NamedArrays state) {
        return Optional.of(move(state).label());
    }

    private Move move(NamedArrays state) {
        return state.has("move") ? Move.of((int) state.scalar("move")) : first;
    }

    private NamedArrays begin(ModeSearch.Mode mode) {
        DispersedStarts starts = new DispersedStarts(mode, setting);
        boolean plain = first.isPlain(options);
        LinearFit fit = plain ? mode.fit().blank() : mode.fit();
        Reference reference = plain ? starts.reference().standardIn(posterior.inputs()) : starts.reference();
        return taking(first, reference.into(fit.into(NamedArrays.empty(VERSION))))
                .withRows(
                        "starts",
                        Blocks.map(
                                starts.draws(), LANES, new TransportMap(posterior, fit, setting.path(), LANES)::points))
                .with("windows", 0)
                .with("walked", 0)
                .with("rivalled", mode.rivalled() ? 1 : 0);
    }

    /** A move's own windows start again from the shortest. */
    private NamedArrays taking(Move move, NamedArrays state) {
        return state.with("move", move.code())
                .with("log_step", StrictMath.log(options.stepSize().orElse(move.firstStep())))
                .with("leaps", move == Move.HMC ? 2 : 1)
                .with("window", 0)
                .with("typical_ess", 1);
    }

    @Override
    public Work next(NamedArrays state) {
        if (!state.has("window")) {
            return search.next(state, this::begin);
        }
        if (state.has("window_draws")) {
            return refit(state);
        }
        Move move = move(state);
        int steps = nextWindow(state);
        Optional<NamedArrays> changed = chooses ? reconsider(state, steps == 0) : Optional.empty();
        if (changed.isPresent()) {
            return Work.Solve.nothing(changed::get);
        }
        if (steps == 0) {
            return new Work.Sample(
                    sampler(state, new Metropolis(posterior, Optional.empty()), false),
                    ModeSearch.warnings(state.scalar("rivalled") > 0));
        }
        Metropolis metropolis =
                new Metropolis(posterior, Optional.of(move.goal()).filter(goal -> options.adapts()));
        Sampler sampler = sampler(state, metropolis, true);
        return new Work.WarmUp(
                sampler,
                steps,
                window -> review(state, sampler, metropolis.ends(window.states()), window)
                        .with("window", state.scalar("window") + 1)
                        .with("windows", state.scalar("windows") + 1)
                        .with("walked", state.scalar("walked") + steps));
    }

    private Sampler sampler(NamedArrays state, Metropolis metropolis, boolean warmingUp) {
        Move move = move(state);
        Tuning tuning = Tuning.from(state, posterior);
        Supplier<RandomStream> streams = () -> warmingUp
                ? new RandomStream(setting.seed(), RandomStream.Purpose.WARM_UP, (int) state.scalar("windows"))
                : new RandomStream(setting.seed(), RandomStream.Purpose.SAMPLING, 1);
        return move.needsGradients()
                ? new Hamiltonian(
                        setting, tuning, metropolis, streams, warmingUp && move == Move.HMC && options.adapts())
                : new CrankNicolson(
                        setting, tuning, metropolis, streams, move == Move.TRANSPORT, ShortSteps.from(state));
    }

    /** The state with the other move, if the last window calls for it. Each change is made once at most. */
    private Optional<NamedArrays> reconsider(NamedArrays state, boolean tuned) {
        if (!state.has("rival_cost")) {
            return (tuned || state.scalar("window") >= WINDOWS_TO_JUDGE) && state.scalar("cost") > SLOW
                    ? Optional.of(taking(Move.HMC, state)
                            .with("rival_cost", state.scalar("cost"))
                            .with("rival_window", state.scalar("window")))
                    : Optional.empty();
        }
        return move(state) == Move.HMC && tuned && state.scalar("cost") > state.scalar("rival_cost")
                ? Optional.of(taking(Move.TRANSPORT, state).with("window", state.scalar("rival_window")))
                : Optional.empty();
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
                windows >= MIN_WINDOWS && state.scalar("typical_ess") >= ESS_PER_DIMENSION * posterior.dimension();
        // A trajectory costs many steps' solves, so its windows stop doubling sooner.
        return enough || windows >= MAX_WINDOWS - (move(state) == Move.HMC ? 2 : 0) ? 0 : steps;
    }

    /** Keeps what tuning needs of a window. */
    private NamedArrays review(NamedArrays state, Sampler sampler, Metropolis.Ends ends, Work.Window window) {
        Draws draws = window.draws();
        // The chains spend the early part of the first windows arriving.
        int from = draws.length() / (state.scalar("window") < 2 ? 2 : 8);
        Sample sizes = effectiveSizes(draws, from);
        double steps = (double) (draws.length() - from) * draws.chains() * draws.stride();
        NamedArrays reviewed = state.withRows(
                        "window_draws", options.adapts() ? draws.placed(from, MAX_TUNING_DRAWS) : new double[0][])
                .withRows("window_ends", ends.draws())
                // Unlike the least, the lower quartile is steady in a short window.
                .with("typical_ess", sizes.quantile(0.25))
                .with("cost", steps / sizes.quantile(0))
                .with("log_step", ends.logStep());
        return sampler instanceof Hamiltonian hamiltonian
                ? reviewed.with("leaps", hamiltonian.bestLeaps(window.states()))
                        .with("cost", reviewed.scalar("cost") * hamiltonian.cost())
                : reviewed;
    }

    /** Each coordinate's; 1 where that is undefined. */
    private Sample effectiveSizes(Draws draws, int from) {
        double[] sizes = new double[posterior.dimension()];
        Arrays.setAll(sizes, row -> {
            double ess = draws.length() - from < FIRST_WINDOW / 2
                    ? 1
                    : Marginal.plainEss(Arrays.stream(draws.series(row))
                            .map(chain -> Arrays.copyOfRange(chain, from, chain.length))
                            .toArray(double[][]::new));
            return ess > 1 ? ess : 1;
        });
        return Sample.of(sizes);
    }

    private Work refit(NamedArrays state) {
        double[][] draws = state.rows("window_draws", posterior.drawWidth());
        if (posterior.priorOnly() || draws.length < 2 || move(state).isPlain(options)) {
            return Work.Solve.nothing(() -> retune(state, LinearFit.from(state), draws));
        }
        int count = Math.min(Math.max(REFIT_SOLVES_PER_INPUT * posterior.inputs(), MIN_REFIT_SOLVES), draws.length);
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
        double[][] weighed = Blocks.map(draws, LANES, map::weighedPoints);
        double[][] points = Arrays.stream(weighed)
                .map(point -> Arrays.copyOf(point, posterior.dimension()))
                .toArray(double[][]::new);
        Optional<Reference> fitted = Optional.of(points)
                .filter(some -> some.length >= 2)
                .flatMap(some -> Reference.fit(some, state.scalar("typical_ess")))
                .map(moments -> move(state).isPlain(options) ? moments.standardIn(posterior.inputs()) : moments);
        NamedArrays refitted = fit.into(state.without("window_"))
                .withRows("starts", Blocks.map(state.rows("window_ends", posterior.drawWidth()), LANES, map::points));
        if (fitted.isEmpty() || move(state) != Move.TRANSPORT) {
            return ShortSteps.EVEN.into(fitted.orElse(Reference.from(state)).into(refitted));
        }
        Whitened window = Whitened.polished(fitted.get(), weighed);
        return ShortSteps.fit(posterior, window).into(window.reference().into(refitted));
    }
}
