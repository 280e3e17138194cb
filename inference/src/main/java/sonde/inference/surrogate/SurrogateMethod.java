package sonde.inference.surrogate;

import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import sonde.inference.NamedArrays;
import sonde.inference.RandomStream;
import sonde.inference.Warning;
import sonde.inference.sampling.Draws;
import sonde.inference.sampling.Method;
import sonde.inference.sampling.Methods;
import sonde.inference.sampling.Sampler;
import sonde.inference.sampling.Work;
import sonde.inference.transport.ModeSearch;
import sonde.inference.transport.Move;
import sonde.inference.transport.TransportMethod;

/**
 * Runs any method on a surrogate: builds it, trains it if it is adaptive, and checks the run's own draws against the true
 * model at the end. An adaptive surrogate that fails is refitted in a new epoch, and at last corrected by delayed
 * acceptance.
 */
public final class SurrogateMethod implements Method {
    private static final int PILOT_STEPS = 200;

    /** The share of the budget that the search for the mode may take. */
    private static final double SEARCH_SHARE = 0.25;

    private final Methods.Setting setting;
    private final String method;
    private final SurrogateOptions options;
    private final Optional<SurrogateState> reused;
    private final Training training;
    private final ModeSearch search;

    /**
     * Wraps a method.
     *
     * @param reused the state of another run, whose surrogate a new run starts from
     */
    public SurrogateMethod(
            Methods.Setting setting, String method, SurrogateOptions options, Optional<SurrogateState> reused) {
        this.setting = setting;
        this.method = method;
        this.options = options;
        this.reused = reused;
        this.training = new Training(setting, options);
        this.search = ModeSearch.frugal(setting, SEARCH_SHARE * (double) options.budget());
    }

    /** The least budget with which a run can build its surrogate and check it. */
    public static double leastBudget(Methods.Setting setting, SurrogateOptions options, boolean reused) {
        int inputs = setting.posterior().inputs();
        double checking = options.exact()
                ? 2.0 * Trust.MIN_SOLVES + (double) Training.leastCorrection(setting.chains(), options)
                : Training.AUDIT;
        if (reused) {
            return checking;
        }
        if (options.kind() == SurrogateOptions.Kind.CHAOS) {
            return SparseGrid.size(inputs, options.level()) + ChaosDesign.FRESH + checking;
        }
        // The search takes its share of any budget, or one iteration if that is more; its end and the tangent come on
        // top.
        double rest = checking + 2 * (inputs + 1);
        return Math.max(rest / (1 - SEARCH_SHARE), rest + ModeSearch.leastFrugalSolves(inputs));
    }

    private boolean adaptive() {
        return options.kind() == SurrogateOptions.Kind.ADAPTIVE;
    }

    @Override
    public NamedArrays start() {
        SurrogateState state = SurrogateState.start();
        return reused.map(other -> built(state.withSurrogate(other.surrogate().orElseThrow(), other.priorError())))
                .orElseGet(() -> adaptive() ? state.withInner(search.start()) : state)
                .arrays();
    }

    @Override
    public Work next(NamedArrays arrays) {
        SurrogateState state = new SurrogateState(arrays);
        return switch (state.phase()) {
            case BUILD -> adaptive() ? searchForMode(state) : buildChaos(state);
            case TANGENT -> {
                double[][] stencil =
                        ModeSearch.stencil(setting.posterior(), state.inner().get("mode"));
                yield solve(
                        state,
                        stencil,
                        (paid, solved) -> built(paid.withSurrogate(
                                LocalFit.tangent(setting.posterior(), stencil, solved), Double.NaN)));
            }
            case PILOT, FINAL -> runInner(state);
            case TEST -> {
                double[][] draws =
                        state.inner().rows("draws", setting.posterior().drawWidth());
                yield solve(
                        state,
                        draws,
                        (paid, solved) ->
                                afterTest(training.keep(training.judge(paid, draws, solved, 0), draws, solved)));
            }
        };
    }

    @Override
    public Optional<String> picked(NamedArrays arrays) {
        SurrogateState state = new SurrogateState(arrays);
        return state.phase() == SurrogateState.Phase.FINAL ? asked(state).picked(state.inner()) : Optional.empty();
    }

    private static Work.Solve solve(
            SurrogateState state, double[][] inputs, BiFunction<SurrogateState, double[][], SurrogateState> then) {
        return new Work.Solve(
                inputs,
                solved -> then.apply(state.plus("spent", inputs.length), solved).arrays());
    }

    private Work buildChaos(SurrogateState state) {
        ChaosDesign design = new ChaosDesign(setting.posterior(), options.level(), setting.path());
        return solve(state, design.inputs(), (paid, solved) -> {
            ChaosDesign.Built chaos = design.build(solved);
            return built(paid.withSurrogate(chaos.surrogate(), chaos.priorError()));
        });
    }

    private Work searchForMode(SurrogateState state) {
        Work.Solve step = search.next(
                state.inner(),
                mode -> NamedArrays.empty(1).with("mode", mode.draw()).with("rivalled", mode.rivalled() ? 1 : 0));
        return solve(state, step.inputs(), (paid, solved) -> {
            NamedArrays inner = step.then().apply(solved);
            return inner.has("mode")
                    ? paid.with("rivalled", inner.scalar("rivalled")).enter(SurrogateState.Phase.TANGENT, inner)
                    : paid.withInner(inner);
        });
    }

    /** A surrogate is tested before use if that could change it, or if no later draws will be made on it alone. */
    private SurrogateState built(SurrogateState state) {
        return (adaptive() || options.exact()) && training.nextRound(state) > 0
                ? state.enter(SurrogateState.Phase.PILOT, pilot(state).start())
                : finalRun(state, options.exact());
    }

    private SurrogateState afterTest(SurrogateState state) {
        if (!adaptive() || (training.isExhausted(state) && !training.isGoodEnough(state))) {
            return finalRun(
                    state,
                    options.exact() || training.left(state) >= Training.leastCorrection(setting.chains(), options));
        }
        if (!training.isGoodEnough(state)) {
            return built(training.refit(state));
        }
        // The solves that tested it improve it for nothing, and the run's own draws will test the result.
        return finalRun(options.exact() ? state : training.refit(state), options.exact());
    }

    private SurrogateState finalRun(SurrogateState state, boolean corrected) {
        SurrogateState opened = state.plus("epoch", 1).with("audited_step", 0).with("corrected", corrected ? 1 : 0);
        return opened.enter(SurrogateState.Phase.FINAL, asked(opened).start());
    }

    private Method pilot(SurrogateState state) {
        return new TransportMethod(
                new Methods.Setting(
                        setting.posterior(),
                        setting.chains(),
                        RandomStream.derive(setting.seed(), -1 - state.rounds()),
                        setting.path()),
                Move.TRANSPORT);
    }

    private Method asked(SurrogateState state) {
        return Methods.create(method, inEpoch(state));
    }

    private Methods.Setting inEpoch(SurrogateState state) {
        return new Methods.Setting(
                setting.posterior(),
                setting.chains(),
                RandomStream.derive(setting.seed(), state.epoch()),
                setting.path(),
                setting.options(),
                true);
    }

    /** The inner method's work, with the surrogate doing its solves and standing in for the model in its chains. */
    private Work runInner(SurrogateState state) {
        boolean piloting = state.phase() == SurrogateState.Phase.PILOT;
        Polynomial surrogate = state.surrogate().orElseThrow();
        Work work = (piloting ? pilot(state) : asked(state)).next(state.inner());
        if (work instanceof Work.Solve solve) {
            return Work.Solve.nothing(() -> state.plus("surrogate_evaluations", solve.inputs().length)
                    .withInner(solve.then().apply(surrogate.predictEach(solve.inputs(), setting.path())))
                    .arrays());
        }
        if (work instanceof Work.WarmUp warmUp) {
            return new Work.WarmUp(
                    new OnSurrogate(warmUp.sampler(), surrogate),
                    warmUp.steps(),
                    window -> state.withInner(warmUp.then().apply(window)).arrays());
        }
        Work.Sample sample = (Work.Sample) work;
        Sampler sampler = new OnSurrogate(sample.sampler(), surrogate);
        if (piloting) {
            int wanted = Math.max(training.nextRound(state), Trust.MIN_SOLVES);
            return new Work.WarmUp(
                    sampler,
                    Math.max(PILOT_STEPS, 16 * wanted / setting.chains()),
                    window -> state.enter(
                                    SurrogateState.Phase.TEST,
                                    NamedArrays.empty(1)
                                            .withRows("draws", window.draws().spread(0, wanted)))
                            .arrays());
        }
        if (state.corrected()) {
            return corrected(state, sample, surrogate);
        }
        return needsRepair(state)
                ? Work.Solve.nothing(() -> repaired(state).arrays())
                : new Work.Sample(
                        sampler,
                        state.epoch(),
                        warnings(state, sample),
                        Long.MAX_VALUE,
                        (draws, step, mixed) -> audit(state, draws, step, mixed));
    }

    private Work corrected(SurrogateState state, Work.Sample sample, Polynomial surrogate) {
        // Starting the chains costs a solve each, as a step does.
        long steps = (training.left(state) - options.resultSolves()) / setting.chains() - 1;
        Sampler walk = sample.sampler();
        if (state.arrays().has("starts")) {
            double[][] starts = state.arrays().rows("starts", state.arrays().get("starts").length / setting.chains());
            return new Work.Sample(
                    new DelayedAcceptance(inEpoch(state), walk, surrogate, starts, Training.CORRECTION_WARM_UP),
                    state.epoch(),
                    warnings(state, sample),
                    Math.max(steps, 0),
                    Work.Audit.NONE);
        }
        DelayedAcceptance sampler = new DelayedAcceptance(inEpoch(state), walk, surrogate, walk.starts(), 0);

        return new Work.WarmUp(
                sampler,
                Training.CORRECTION_WARM_UP,
                window -> state.plus("spent", (Training.CORRECTION_WARM_UP + 1.0) * setting.chains())
                        .arrays()
                        .withRows("starts", window.states()));
    }

    private Optional<Work.Solve> audit(SurrogateState state, Draws draws, long step, boolean mixed) {
        long count = Math.min(Math.min(Training.AUDIT, training.left(state)), draws.count());
        if (state.isCheckedAt(step) || count < Trust.MIN_SOLVES) {
            return Optional.empty();
        }
        double[][] some = draws.spread(0, (int) count);
        return Optional.of(solve(state, some, (paid, solved) -> {
            SurrogateState judged = training.judge(paid, some, solved, step);
            // A check that leads to no repair leaves no trace, so that extending a run gives the draws of a straight
            // one.
            boolean failed = adaptive() && mixed && !judged.trust().passes();
            return (failed ? training.keep(judged, some, solved) : judged).with("failed_audit", failed ? 1 : 0);
        }));
    }

    /** A repair gives up this epoch's draws, so it waits until the budget can pay for another's. */
    private boolean needsRepair(SurrogateState state) {
        return state.auditedStep() > 0
                && state.arrays().scalar("failed_audit") > 0
                && training.left(state)
                        >= (training.isExhausted(state)
                                ? Training.leastCorrection(setting.chains(), options)
                                : Training.AUDIT);
    }

    private SurrogateState repaired(SurrogateState state) {
        if (training.isExhausted(state)) {
            return finalRun(state, true);
        }
        return training.isAmple(state) || training.isSeasoned(state)
                ? finalRun(training.refit(state), false)
                : built(training.refit(state));
    }

    /** A local surrogate has one mode, so only the search on the true model can have seen another. */
    private static List<Warning> warnings(SurrogateState state, Work.Sample sample) {
        return Stream.concat(sample.warnings().stream(), ModeSearch.warnings(state.rivalled()).stream())
                .distinct()
                .toList();
    }
}
