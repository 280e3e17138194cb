package sonde.inference.mcmc;

import java.util.List;
import java.util.Optional;
import sonde.inference.NamedArrays;
import sonde.inference.RandomStream;
import sonde.inference.sampling.Method;
import sonde.inference.sampling.Report;
import sonde.inference.sampling.Setting;
import sonde.inference.sampling.WarmStart;
import sonde.inference.sampling.Work;

/** Runs a sampler's warm-up in windows, applies its adaptations after each, and then samples with the kernel frozen. */
public record AdaptiveMcmc(Setting setting, Sampler sampler) implements Method {
    /** The index of the next window in the sampler's schedule. An adaptation may set it back. */
    public static final String WINDOW = "window";

    public static final String TYPICAL_ESS = "typical_ess";

    /** The flag of a tuning whose next window only settles the step size. */
    static final String TERMINAL = "terminal";

    /** The windows run so far, each of which has its own random numbers. */
    private static final String WINDOWS = "windows";

    /** The share of the usual warm-up that a tuning from another run needs. */
    private static final String SHARE = "warm_up_share";

    /** That share, when next to none of the data are new. */
    private static final double MIN_SHARE = 0.1;

    private static final int VERSION = 2;

    @Override
    public NamedArrays start() {
        return sampler.start().asVersion(VERSION);
    }

    @Override
    public Optional<NamedArrays> startFrom(WarmStart earlier) {
        return earlier.state()
                .filter(state -> state.has(Sampler.STARTS))
                .map(state -> sampler.carriedOver(state, earlier.draws())
                        .withRows(Sampler.STARTS, earlier.spread(setting.chains()))
                        .with(WINDOW, 0)
                        .with(TYPICAL_ESS, 0)
                        .with(TERMINAL, false)
                        .with(SHARE, setting.options().isAutomatic() ? Math.min(MIN_SHARE + earlier.newShare(), 1) : 1))
                .or(() -> sampler.startNear(earlier.draws()[0]))
                .map(state -> state.asVersion(VERSION));
    }

    private WindowSchedule schedule(NamedArrays tuning) {
        return sampler.schedule(tuning).shortened(tuning.scalar(SHARE, 1));
    }

    @Override
    public Work next(NamedArrays state) {
        if (!state.has(Sampler.STARTS)) {
            return sampler.initialize(state).andThen(after -> after.asVersion(VERSION));
        }
        for (Adaptation adaptation : sampler.adaptations()) {
            Optional<Work.Solve> due = adaptation.due(state);
            if (due.isPresent()) {
                return due.get();
            }
        }
        double[][] starts = state.rows(Sampler.STARTS, setting.layout().drawWidth());
        int steps = nextWindow(state);
        if (steps == 0) {
            return new Work.Sample(
                    sampler.kernel(state, () -> setting.random(RandomStream.Purpose.SAMPLING, 1), 0), starts);
        }
        return new Work.WarmUp(
                sampler.kernel(
                        state,
                        () -> setting.random(RandomStream.Purpose.WARM_UP, (int) state.scalar(WINDOWS, 0)),
                        setting.options().adapts() ? steps : 0),
                starts,
                steps,
                window -> adapt(state, window));
    }

    private int nextWindow(NamedArrays tuning) {
        return schedule(tuning).steps((int) tuning.scalar(WINDOW, 0), tuning.scalar(TYPICAL_ESS, 0));
    }

    private NamedArrays adapt(NamedArrays before, Work.Window window) {
        // The chains spend the early part of the first windows arriving.
        int from = window.draws().length() / (before.scalar(WINDOW, 0) < 2 ? 2 : 8);
        WindowSummary summary = WindowSummary.of(window.draws(), from, window.states(), setting.layout());
        NamedArrays tuning = before.plus(WINDOW, 1).plus(WINDOWS, 1).with(TYPICAL_ESS, summary.typicalEss());
        summary = summary.placed(setting.options().adapts() ? nextWindow(before) : 0, nextWindow(tuning) == 0);
        tuning = sampler.withStarts(tuning, summary, setting.layout());
        for (Adaptation adaptation : setting.options().adapts() ? sampler.adaptations() : List.<Adaptation>of()) {
            tuning = adaptation.update(tuning, summary);
        }
        return tuning.with(TERMINAL, schedule(tuning).isTerminal((int) tuning.scalar(WINDOW)));
    }

    @Override
    public Report report(NamedArrays state) {
        if (!state.has(Sampler.STARTS)) {
            return sampler.report(state);
        }
        WindowSchedule schedule = schedule(state);
        return sampler.report(state)
                .withDetail(
                        Report.WarmUpSteps.class,
                        new Report.WarmUpSteps(schedule.stepsBefore((int) state.scalar(WINDOW, 0)), schedule.total()));
    }

    /** The first release stored its starts in each sampler's own coordinates, and counted its windows in several ways. */
    @Override
    public Optional<NamedArrays> migrate(NamedArrays stored, double[][] draws) {
        if (stored.requireVersionUpTo(VERSION).version() == VERSION) {
            return Optional.empty();
        }
        return Optional.of(
                draws.length == 0
                        ? start()
                        : sampler.migrate(stored, draws)
                                .withRows(Sampler.STARTS, draws)
                                .with(WINDOW, Integer.MAX_VALUE)
                                .asVersion(VERSION));
    }
}
