package sonde.inference.method.surrogate;

import java.util.Arrays;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Supplier;
import sonde.inference.NamedArrays;
import sonde.inference.RandomStream;
import sonde.inference.diagnostics.Draws;
import sonde.inference.laplace.GaussNewton;
import sonde.inference.laplace.Mode;
import sonde.inference.laplace.ModelNoise;
import sonde.inference.laplace.Search;
import sonde.inference.posterior.Predictor;
import sonde.inference.sampling.Estimate;
import sonde.inference.sampling.Evaluation;
import sonde.inference.sampling.MarkovKernel;
import sonde.inference.sampling.Method;
import sonde.inference.sampling.Report;
import sonde.inference.sampling.SamplerOptions;
import sonde.inference.sampling.Setting;
import sonde.inference.sampling.WarmStart;
import sonde.inference.sampling.Work;

/**
 * Runs any method on a surrogate: builds it, trains it if it is adaptive, and checks the run's own draws against the true
 * model at the end. An adaptive surrogate that fails is refitted in a new epoch, and at last corrected by delayed
 * acceptance. If the true posterior reaches where the surrogate's does not, the surrogate is given up.
 */
public final class SurrogateMethod implements Method {
    private static final int PILOT_STEPS = 200;
    private static final String NOISE_DUE = "noise_due";
    private static final String PROBE_ANCHOR = "probe_anchor";

    /** The share of the budget that the search for the mode may take. */
    private static final double SEARCH_SHARE = 0.25;

    private static final double MIN_CORRECTED_ESS_SHARE = 0.5;

    private final Setting setting;
    private final Function<Setting, Method> asked;
    private final Function<Setting, Method> pilot;
    private final Supplier<Method> direct;
    private final SurrogateOptions options;
    private final Optional<SurrogateState> reused;
    private final boolean adaptive;
    private final Training training;
    private final GaussNewton search;

    /**
     * Wraps a method.
     *
     * @param asked makes the method that gives the run's draws
     * @param pilot makes the one that finds where to train and test the surrogate
     * @param direct makes the one that runs on the true model, if the surrogate is given up
     * @param reused the state of another run, whose surrogate a new run starts from
     */
    public SurrogateMethod(
            Setting setting,
            Function<Setting, Method> asked,
            Function<Setting, Method> pilot,
            Supplier<Method> direct,
            SurrogateOptions options,
            Optional<SurrogateState> reused) {
        this.setting = setting;
        this.asked = asked;
        this.pilot = pilot;
        this.direct = direct;
        this.options = options;
        this.reused = reused;
        this.adaptive = options.kind() == SurrogateOptions.Kind.ADAPTIVE;
        this.training = new Training(setting, options);
        this.search = GaussNewton.forModes(setting, SEARCH_SHARE * (double) options.budget());
    }

    /** The least budget with which a run can build its surrogate and check it. */
    public static double minBudget(Setting setting, SurrogateOptions options, boolean reused) {
        int inputs = setting.layout().inputs();
        double checking = options.exact()
                ? 2.0 * Trust.MIN_SOLVES + (double) Training.leastCorrection(setting.chains(), options)
                : Training.AUDIT;
        if (reused) {
            return checking;
        }
        if (options.kind() == SurrogateOptions.Kind.CHAOS) {
            return SparseGrid.size(inputs, options.level()) + ChaosDesign.FRESH + checking;
        }
        // The search takes its share of any budget, or one iteration if that is more, and then its tangent.
        double rest = checking + inputs + 1;
        return Math.max(rest / (1 - SEARCH_SHARE), rest + GaussNewton.minFrugalSolves(inputs));
    }

    @Override
    public NamedArrays start() {
        SurrogateState state = SurrogateState.start().with(NOISE_DUE, 1);
        return reused.map(other -> built(state.withSurrogate(other.surrogate().orElseThrow(), other.priorError())))
                .orElseGet(() -> adaptive ? state.withInner(search.start(NamedArrays.empty(1))) : state)
                .arrays();
    }

    /** The old surrogate does not predict the new rows, so only the search gains. */
    @Override
    public Optional<NamedArrays> startFrom(WarmStart earlier) {
        NamedArrays near = Search.startAt(NamedArrays.empty(1), setting.layout(), earlier.draws()[0]);
        SurrogateState first = new SurrogateState(start()).withInner(near);
        return adaptive ? Optional.of(first.arrays()) : Optional.empty();
    }

    @Override
    public Work next(NamedArrays arrays) {
        SurrogateState state = new SurrogateState(arrays);
        if (arrays.flag(NOISE_DUE)) {
            return ModelNoise.measure(
                    setting,
                    noise -> noise.into(state.plus("spent", ModelNoise.SOLVES)
                            .with(NOISE_DUE, 0)
                            .arrays()));
        }
        if (state.direct()) {
            return onTrueModel(state);
        }
        if (arrays.has(PROBE_ANCHOR)) {
            Probes probes = new Probes(setting, state.surrogate().orElseThrow(), arrays.get(PROBE_ANCHOR));
            return solve(
                    new SurrogateState(arrays.without(PROBE_ANCHOR)),
                    probes.inputs(),
                    (paid, solved) ->
                            paid.withTrust(paid.trust().withMissedVariance(probes.missedVariance(solved)), 0));
        }
        if (state.trust().missesMass() && (adaptive || options.exact()) && options.isUnlimited()) {
            return Work.Solve.nothing(() -> directRun(state).arrays());
        }
        return switch (state.phase()) {
            case BUILD, TANGENT -> adaptive ? searchForMode(state) : buildChaos(state);

            case PILOT, FINAL -> runInner(state);
            case TEST -> {
                double[][] draws = state.inner().rows("draws", setting.layout().drawWidth());
                yield solve(
                        state,
                        draws,
                        (paid, solved) -> afterTest(training.keep(training.judge(paid, draws, solved), draws, solved)));
            }
        };
    }

    @Override
    public Report report(NamedArrays arrays) {
        SurrogateState state = new SurrogateState(arrays);
        Report inner = state.phase() == SurrogateState.Phase.FINAL
                ? (state.direct() ? direct.get() : asked(state)).report(state.inner())
                : Report.of("");
        // A local surrogate has one mode, so only the search on the true model can have seen another.
        return inner.with(Mode.warnings(state.multimodal()))
                .with(state.phase() == SurrogateState.Phase.TEST ? Optional.of(pilotDraws(state)) : inner.estimate())
                .with(ModelNoise.warningsIn(arrays))
                .withDetail(SurrogateState.class, state)
                .withDetail(Report.Evaluations.class, new Report.Evaluations(0, state.evaluations()));
    }

    /** While a pilot's draws are being solved, they are the best answer that there is. */
    private Estimate pilotDraws(SurrogateState state) {
        return new Estimate(
                1 + state.rounds(),
                count -> Arrays.stream(
                                state.inner().rows("draws", setting.layout().drawWidth()))
                        .limit(Training.evenDraws(state, count))
                        .toArray(double[][]::new));
    }

    /** Solves that have trained the surrogate are kept, and the search or warm-up under way starts again. */
    @Override
    public Optional<NamedArrays> migrate(NamedArrays stored, double[][] draws) {
        if (stored.requireVersionUpTo(SurrogateState.VERSION).version() == SurrogateState.VERSION) {
            return Optional.empty();
        }
        SurrogateState state = new SurrogateState(stored.asVersion(SurrogateState.VERSION));
        return Optional.of((switch (state.phase()) {
                    case BUILD, TANGENT ->
                        adaptive ? state.enter(SurrogateState.Phase.BUILD, search.start(NamedArrays.empty(1))) : state;
                    case PILOT -> state.withInner(pilot(state).start());
                    case TEST -> state;
                    case FINAL -> {
                        SurrogateState resumed = state.enter(
                                state.phase(),
                                asked(state).migrate(state.inner(), draws).orElse(state.inner()));
                        yield state.corrected() && draws.length > 0
                                ? new SurrogateState(resumed.arrays().withRows("starts", draws))
                                : resumed;
                    }
                })
                .arrays());
    }

    private static Work.Solve solve(
            SurrogateState state, double[][] inputs, BiFunction<SurrogateState, double[][], SurrogateState> then) {
        return new Work.Solve(
                inputs,
                solved -> then.apply(state.plus("spent", inputs.length), solved).arrays());
    }

    private Work buildChaos(SurrogateState state) {
        ChaosDesign design = new ChaosDesign(setting.layout(), options.level(), setting.path());
        return solve(state, design.inputs(), (paid, solved) -> {
            ChaosDesign.Built chaos = design.build(solved);
            return built(paid.withSurrogate(chaos.surrogate(), chaos.priorError()));
        });
    }

    private Work searchForMode(SurrogateState state) {
        Work.Solve step = search.next(
                ModelNoise.copy(state.arrays(), state.inner()),
                mode -> built(state.with("rivalled", mode.multimodal() ? 1 : 0)
                                .withSurrogate(
                                        LocalFit.tangent(
                                                setting.layout(),
                                                mode.linearization().orElseThrow()),
                                        Double.NaN)
                                .plus("spent", cost(1)))
                        .arrays());
        double paid = step.withJacobians() ? cost(step.inputs().length) : step.inputs().length;
        return step.andThen(after -> SurrogateState.of(after)
                .orElseGet(() -> state.withInner(after).plus("spent", paid))
                .arrays());
    }

    /** The solves that linearize the model at so many points. */
    private double cost(int points) {
        return points
                * (setting.adjointJacobians()
                        ? Predictor.jacobianCost(setting.target())
                        : setting.layout().inputs() + 1.0);
    }

    /** A surrogate is tested before use if that could change it, or if no later draws will be made on it alone. */
    private SurrogateState built(SurrogateState state) {
        return (adaptive || options.exact()) && training.nextRound(state) > 0
                ? state.enter(SurrogateState.Phase.PILOT, pilot(state).start())
                : finalRun(state, options.exact());
    }

    private SurrogateState afterTest(SurrogateState state) {
        if (!adaptive || (training.isExhausted(state) && !training.isGoodEnough(state))) {
            return options.exact() || training.left(state) >= Training.leastCorrection(setting.chains(), options)
                    ? exactRun(state)
                    : finalRun(state, false);
        }
        if (!training.isGoodEnough(state)) {
            return built(training.refit(state));
        }
        // The solves that tested it improve it for nothing, and the run's own draws will test the result.
        return finalRun(options.exact() ? state : training.refit(state), options.exact());
    }

    /** Delayed acceptance on a poor surrogate sticks in its false modes and thin tails, and is slower than the true model alone. */
    private SurrogateState exactRun(SurrogateState state) {
        return adaptive && options.isUnlimited() && !(state.trust().essShare() >= MIN_CORRECTED_ESS_SHARE)
                ? directRun(state)
                : finalRun(state, true);
    }

    private SurrogateState directRun(SurrogateState state) {
        return state.plus("epoch", 1)
                .with("corrected", 1)
                .with("direct", 1)
                .enter(SurrogateState.Phase.FINAL, direct.get().start());
    }

    private SurrogateState finalRun(SurrogateState state, boolean corrected) {
        SurrogateState opened = state.plus("epoch", 1).with("audited_step", 0).with("corrected", corrected ? 1 : 0);
        return opened.enter(SurrogateState.Phase.FINAL, asked(opened).start());
    }

    private Method pilot(SurrogateState state) {
        return pilot.apply(setting.onSurrogate(
                RandomStream.derive(setting.seed(), -1 - state.rounds()), SamplerOptions.AUTOMATIC));
    }

    private Method asked(SurrogateState state) {
        return asked.apply(inEpoch(state));
    }

    private Setting inEpoch(SurrogateState state) {
        return setting.onSurrogate(RandomStream.derive(setting.seed(), state.epoch()), setting.options());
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
        Work.Walk walk = (Work.Walk) work;
        MarkovKernel kernel =
                walk.kernel().evaluatedBy(lanes -> Evaluation.on(surrogate.evaluator(setting.path(), lanes)));
        if (work instanceof Work.WarmUp warmUp) {
            return new Work.WarmUp(kernel, walk.starts(), warmUp.steps(), warmUp.then())
                    .within(inner -> state.withInner(inner).arrays());
        }
        if (piloting) {
            int wanted = Math.max(training.nextRound(state), Trust.MIN_SOLVES);
            return new Work.WarmUp(
                    kernel,
                    walk.starts(),
                    Math.max(PILOT_STEPS, 16 * wanted / setting.chains()),
                    window -> state.enter(SurrogateState.Phase.TEST, training.design(window.draws(), wanted))
                            .arrays());
        }
        if (state.corrected()) {
            return corrected(state, kernel, walk.starts(), surrogate);
        }
        return needsRepair(state)
                ? Work.Solve.nothing(() -> repaired(state).arrays())
                : new Work.Sample(
                        kernel,
                        walk.starts(),
                        state.epoch(),
                        Long.MAX_VALUE,
                        (draws, step, mixed) -> audit(state, draws, step, mixed));
    }

    private Work onTrueModel(SurrogateState state) {
        Work work = direct.get().next(state.inner());
        return work instanceof Work.Sample sample
                ? new Work.Sample(
                        sample.kernel(),
                        sample.starts(),
                        state.epoch(),
                        training.left(state) / setting.chains(),
                        Work.Audit.NONE)
                : work.within(inner -> state.withInner(inner).arrays());
    }

    private Work corrected(SurrogateState state, MarkovKernel walk, double[][] walkStarts, Polynomial surrogate) {
        // Starting the chains costs a solve each, as a step does.
        long steps = (training.left(state) - options.resultSolves()) / setting.chains() - 1;

        if (state.arrays().has("starts")) {
            double[][] starts = state.arrays().rows("starts", state.arrays().get("starts").length / setting.chains());
            return new Work.Sample(
                    new DelayedAcceptance(inEpoch(state), walk, surrogate, Training.CORRECTION_WARM_UP),
                    starts,
                    state.epoch(),
                    Math.max(steps, 0),
                    Work.Audit.NONE);
        }
        return new Work.WarmUp(
                new DelayedAcceptance(inEpoch(state), walk, surrogate, 0),
                walkStarts,
                Training.CORRECTION_WARM_UP,
                window -> state.plus("spent", (Training.CORRECTION_WARM_UP + 1.0) * setting.chains())
                        .arrays()
                        .with(PROBE_ANCHOR, window.draws().densest())
                        .withRows("starts", DelayedAcceptance.withoutStragglers(window.states(), setting.layout())));
    }

    private Optional<Work.Solve> audit(SurrogateState state, Draws draws, long step, boolean mixed) {
        long count =
                Math.min(Math.min(Training.AUDIT, training.left(state) - FinalCheck.MAX_FURTHER_SOLVES), draws.count());
        if (state.isCheckedAt(step) || count < Trust.MIN_SOLVES) {
            return Optional.empty();
        }
        FinalCheck check = new FinalCheck(setting, state.surrogate().orElseThrow(), draws, (int) count);
        double[][] some = check.draws();
        return Optional.of(solve(state, check.inputs(), (paid, solved) -> {
            SurrogateState judged =
                    paid.withTrust(check.judge(solved, mixed), step).plus("surrogate_evaluations", some.length);
            // A check that leads to no repair leaves no trace, so that extending a run gives the draws of a straight
            // one.
            boolean failed = adaptive && mixed && !judged.trust().holdsAtItsDraws();
            return (failed ? training.keep(judged, some, Arrays.copyOf(solved, some.length)) : judged)
                    .with("failed_audit", failed ? 1 : 0);
        }));
    }

    /** A repair gives up this epoch's draws, so it waits until the budget can pay for another's. */
    private boolean needsRepair(SurrogateState state) {
        return state.auditedStep() > 0
                && state.arrays().scalar("failed_audit") > 0
                && training.left(state)
                        >= (training.isExhausted(state)
                                ? Training.leastCorrection(setting.chains(), options)
                                : Training.AUDIT + FinalCheck.MAX_FURTHER_SOLVES);
    }

    private SurrogateState repaired(SurrogateState state) {
        if (training.isExhausted(state)) {
            return exactRun(state);
        }
        return training.isAmple(state) || training.isSeasoned(state)
                ? finalRun(training.refit(state), false)
                : built(training.refit(state));
    }
}
