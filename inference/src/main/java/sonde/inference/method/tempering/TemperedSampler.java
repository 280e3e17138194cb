package sonde.inference.method.tempering;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import sonde.inference.Figures;
import sonde.inference.NamedArrays;
import sonde.inference.RandomStream;
import sonde.inference.Warning;
import sonde.inference.mcmc.Adaptation;
import sonde.inference.mcmc.Sampler;
import sonde.inference.mcmc.WindowSchedule;
import sonde.inference.mcmc.WindowSummary;
import sonde.inference.posterior.Layout;
import sonde.inference.posterior.PriorDraws;
import sonde.inference.posterior.Target;
import sonde.inference.sampling.Report;
import sonde.inference.sampling.Setting;
import sonde.inference.sampling.Work;

/**
 * Runs another sampler at several temperatures. After each window every temperature has the inner sampler's adaptations, and the
 * temperatures are spaced again. All start from draws of the prior, so that ladders which fail to carry draws between modes are
 * likely to disagree, and be seen to.
 *
 * @param count of the temperatures; without one, warm-up chooses
 */
public record TemperedSampler(Setting setting, Sampler inner, OptionalInt count) implements Sampler {
    private static final String POWERS = "tempering_powers";
    private static final String REJECTIONS = "refusals";
    private static final String LEVEL = "rung.";
    private static final int FIRST_TEMPERATURES = 6;
    private static final int FIRST_WINDOW = 20;
    private static final int MIN_WINDOWS = 4;
    private static final int MAX_WINDOWS = 6;
    private static final int KEPT_PER_DIMENSION = 24;
    private static final int MIN_KEPT = 512;

    /** Warm-up ends once the coldest draws of a window are worth this share of those that each temperature keeps. */
    private static final double ENOUGH = 0.5;

    /** A ladder is broken where swaps are rejected more often than this. */
    private static final double BROKEN = 0.95;

    static boolean isOwn(NamedArrays state) {
        return state.has(POWERS);
    }

    /** Under an improper prior of the noise the likelihood cannot be dropped, so the hottest temperature keeps the weight of a few data. */
    private double hottest() {
        Layout layout = setting.layout();
        List<Target.Group> groups = setting.target().groups();
        return IntStream.range(layout.firstNoiseRow(), layout.globalRows())
                .filter(row -> !layout.prior(row).proper())
                .mapToDouble(row -> Math.min(
                        4.0
                                / groups.stream()
                                        .filter(group -> group.level().row() == row)
                                        .mapToInt(group -> group.rows().length)
                                        .findAny()
                                        .orElse(setting.target().observations().fitted().length),
                        0.5))
                .max()
                .orElse(0);
    }

    @Override
    public NamedArrays start() {
        return NamedArrays.empty(1)
                .with(POWERS, Spacing.first(count.orElse(FIRST_TEMPERATURES), hottest()))
                .withNested("search", inner.start());
    }

    @Override
    public Work.Solve initialize(NamedArrays state) {
        return inner.initialize(state.nested("search"))
                .andThen(after ->
                        after.has(STARTS) ? firstTuning(state.get(POWERS), after) : state.withNested("search", after));
    }

    @Override
    public NamedArrays carriedOver(NamedArrays tuning, double[][] draws) {
        List<NamedArrays> levels = levels(tuning);
        return tuningOf(
                tuning,
                tuning.get(POWERS),
                k -> inner.carriedOver(
                        levels.get(k),
                        k == 0
                                ? draws
                                : levels.get(k).rows(STARTS, setting.layout().drawWidth())));
    }

    private NamedArrays firstTuning(double[] powers, NamedArrays base) {
        Layout layout = setting.layout();
        int chains = setting.chains();
        double[][] near = base.rows(STARTS, layout.drawWidth());
        double[][] far =
                setting.options().placed(PriorDraws.of(layout, setting.path(), chains * powers.length), layout.modes());
        // The noise has no draws of its own, since its prior may be improper.
        for (int k = 0; k < far.length; k++) {
            System.arraycopy(
                    near[k % chains],
                    layout.firstNoiseRow(),
                    far[k],
                    layout.firstNoiseRow(),
                    layout.dimension() - layout.firstNoiseRow());
        }
        return tuningOf(
                NamedArrays.empty(1).with(REJECTIONS),
                powers,
                k -> base.withRows(STARTS, Arrays.copyOfRange(far, k * chains, (k + 1) * chains)));
    }

    private static NamedArrays tuningOf(NamedArrays rest, double[] powers, IntFunction<NamedArrays> levels) {
        NamedArrays tuning = rest.without(LEVEL)
                .with(POWERS, powers)
                .with(STARTS, levels.apply(0).get(STARTS));
        for (int k = 0; k < powers.length; k++) {
            tuning = tuning.withNested(LEVEL + k, levels.apply(k).with(INVERSE_TEMPERATURE, powers[k]));
        }
        return tuning;
    }

    private static List<NamedArrays> levels(NamedArrays tuning) {
        return IntStream.range(0, tuning.get(POWERS).length)
                .mapToObj(k -> tuning.nested(LEVEL + k))
                .toList();
    }

    private int keptInAll() {
        return Math.max(MIN_KEPT, KEPT_PER_DIMENSION * setting.layout().globalRows());
    }

    @Override
    public ParallelTempering kernel(NamedArrays tuning, Supplier<RandomStream> streams, int windowSteps) {
        List<NamedArrays> levels = levels(tuning);
        return new ParallelTempering(
                setting.layout(),
                tuning.get(POWERS),
                levels.stream()
                        .map(level -> inner.kernel(level, streams, windowSteps))
                        .toList(),
                levels.stream()
                        .map(level -> level.rows(STARTS, setting.layout().drawWidth()))
                        .toList(),
                streams,
                windowSteps,
                Math.min(Math.max(keptInAll() / setting.chains(), FIRST_WINDOW), windowSteps - windowSteps / 4));
    }

    /** The kernel that ran a window, which knows the layout of its states. */
    private ParallelTempering kernelOf(NamedArrays tuning, WindowSummary window) {
        return kernel(tuning, () -> setting.random(RandomStream.Purpose.WARM_UP, 0), window.steps());
    }

    @Override
    public NamedArrays withStarts(NamedArrays tuning, WindowSummary window, Layout layout) {
        ParallelTempering kernel = kernelOf(tuning, window);
        List<NamedArrays> levels = levels(tuning);
        return tuningOf(
                tuning,
                tuning.get(POWERS),
                k -> levels.get(k)
                        .withRows(STARTS, kernel.summary(k, window.states()).ends(layout)));
    }

    @Override
    public List<Adaptation> adaptations() {
        return List.of(new Adaptation() {
            @Override
            public NamedArrays update(NamedArrays tuning, WindowSummary window) {
                return adapted(tuning, window);
            }

            @Override
            public Optional<Work.Solve> due(NamedArrays tuning) {
                List<NamedArrays> levels = levels(tuning);
                return IntStream.range(0, levels.size())
                        .boxed()
                        .flatMap(k -> inner.adaptations().stream()
                                .flatMap(adaptation -> adaptation.due(levels.get(k)).stream())
                                .map(solve -> solve.andThen(after -> tuning.withNested(LEVEL + k, after))))
                        .findFirst()
                        .or(() -> Optional.of(Work.Solve.nothing(() -> respaced(tuning)))
                                .filter(any -> tuning.flag("respace")));
            }
        });
    }

    private NamedArrays adapted(NamedArrays tuning, WindowSummary window) {
        ParallelTempering kernel = kernelOf(tuning, window);
        NamedArrays next =
                tuning.with(REJECTIONS, kernel.rejectionRates(window.states())).with("respace", !window.last());
        List<NamedArrays> levels = levels(tuning);
        for (int k = 0; k < levels.size(); k++) {
            WindowSummary own = kernel.summary(k, window.states()).placed(window.steps(), window.last());
            NamedArrays level = levels.get(k);
            for (Adaptation adaptation : inner.adaptations()) {
                level = adaptation.update(level, own);
            }
            next = next.withNested(LEVEL + k, level);
        }
        return next;
    }

    /** A new temperature takes its tuning from the old one nearest to it. */
    private NamedArrays respaced(NamedArrays tuning) {
        double[] before = tuning.get(POWERS);
        double[] rejections = tuning.get(REJECTIONS);
        double[] powers = Spacing.even(before, rejections, count.orElse(Spacing.count(rejections)));
        List<NamedArrays> levels = levels(tuning);
        return tuningOf(tuning.with("respace", false), powers, k -> levels.get(Spacing.nearest(before, powers[k])));
    }

    @Override
    public WindowSchedule schedule(NamedArrays tuning) {
        return WindowSchedule.until(ENOUGH * keptInAll(), FIRST_WINDOW, MIN_WINDOWS, MAX_WINDOWS)
                .orAsAsked(setting.options());
    }

    @Override
    public Report report(NamedArrays state) {
        Report coldest = inner.report(
                        state.nested(state.has(STARTS) ? LEVEL + 0 : "search").without(MULTIMODAL))
                .withTemperatures(state.get(POWERS).length);
        double worst = state.has(REJECTIONS)
                ? Arrays.stream(state.get(REJECTIONS)).max().orElse(0)
                : 0;
        return worst <= BROKEN
                ? coldest
                : coldest.with(
                        List.of(
                                new Warning(
                                        "few_swaps",
                                        "Two neighbouring temperatures swapped only " + Figures.percent(1 - worst)
                                                + " of the time in warm-up, so the chains may not pass between modes. Run again with more sampler.temperatures.")));
    }

    /** The hot temperatures go on from where warm-up left them. */
    @Override
    public NamedArrays migrate(NamedArrays tuning, double[][] draws) {
        List<NamedArrays> levels = levels(tuning);
        return tuningOf(tuning, tuning.get(POWERS), k -> inner.migrate(levels.get(k), draws));
    }
}
