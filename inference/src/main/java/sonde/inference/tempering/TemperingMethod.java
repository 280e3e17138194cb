package sonde.inference.tempering;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.stream.IntStream;
import sonde.inference.Figures;
import sonde.inference.NamedArrays;
import sonde.inference.RandomStream;
import sonde.inference.Warning;
import sonde.inference.posterior.Posterior;
import sonde.inference.posterior.PriorDraws;
import sonde.inference.sampling.Method;
import sonde.inference.sampling.Methods;
import sonde.inference.sampling.SamplingFailure;
import sonde.inference.sampling.Work;
import sonde.inference.transport.DispersedStarts;
import sonde.inference.transport.ModeSearch;
import sonde.inference.transport.Move;
import sonde.inference.transport.TemperedFrame;

/**
 * Warms up {@link Ladders} in windows of doubling length, after each of which it spaces the rungs again and fits each one's frame to
 * its draws. A last window tunes only the step sizes. Every rung starts from a draw of the prior, so that ladders which
 * fail to carry draws between modes are likely to disagree, and be seen to.
 */
public final class TemperingMethod implements Method {
    private static final int VERSION = 1;
    private static final String POWERS = "tempering_powers";
    private static final int FIRST_RUNGS = 6;
    private static final int FIRST_WINDOW = 20;
    private static final int MIN_WINDOWS = 4;
    private static final int MAX_WINDOWS = 6;
    private static final int LAST_WINDOW = 40;
    private static final int KEPT_PER_DIMENSION = 24;
    private static final int MIN_KEPT = 512;

    /** Warm-up ends once the coldest rung's kept draws are worth this share of their number. */
    private static final double ENOUGH = 0.25;

    /** The longest trajectory turns through about this angle, in at most so many leaps. */
    private static final double TURN = 1.2;

    private static final int MAX_LEAPS = 24;

    /** A ladder is broken where swaps are refused more often than this. */
    private static final double BROKEN = 0.95;

    private final Methods.Setting setting;
    private final Posterior posterior;
    private final Move move;
    private final OptionalInt count;
    private final ModeSearch search;

    /** Without a count of temperatures, warm-up chooses one. */
    public TemperingMethod(Methods.Setting setting, Move move, OptionalInt count) {
        this.setting = setting;
        this.posterior = setting.posterior();
        this.move = move;
        this.count = count;
        this.search = ModeSearch.thorough(setting);
    }

    /** How many temperatures a state of any method has. */
    public static int temperatures(NamedArrays state) {
        return isOwn(state) ? state.get(POWERS).length : 1;
    }

    static boolean isOwn(NamedArrays state) {
        return state.has(POWERS);
    }

    /** Under an improper prior of the noise the likelihood cannot be dropped, so the hottest rung keeps the weight of a few data. */
    private double hottest() {
        int[] sizes = posterior.observations().groupSizes();
        return IntStream.range(0, posterior.groups())
                .filter(group ->
                        !posterior.observations().levels().get(group).prior().proper())
                .mapToDouble(group -> Math.min(4.0 / sizes[group], 0.5))
                .max()
                .orElse(0);
    }

    @Override
    public NamedArrays start() {
        return NamedArrays.empty(VERSION)
                .with(POWERS, Spacing.first(count.orElse(FIRST_RUNGS), hottest()))
                .withNested("search", search.start());
    }

    @Override
    public Optional<String> picked(NamedArrays state) {
        return Optional.of(move.label());
    }

    @Override
    public Work next(NamedArrays state) {
        if (state.hasNested("search")) {
            Work.Solve solve = search.next(state.nested("search"), mode -> begin(mode, state.get(POWERS)));
            return new Work.Solve(
                    solve.inputs(),
                    solve.then().andThen(after -> isOwn(after) ? after : state.withNested("search", after)));
        }
        List<Rung> rungs = IntStream.range(0, temperatures(state))
                .mapToObj(k -> Rung.from(state.nested("rung." + k), setting))
                .toList();
        int window = (int) state.scalar("window");
        int left = (int) state.scalar("left");
        if (left == 0) {
            Ladders.Plan plan = new Ladders.Plan(
                    posterior,
                    move.needsGradients(),
                    0,
                    false,
                    () -> new RandomStream(setting.seed(), RandomStream.Purpose.SAMPLING, 1));
            return new Work.Sample(
                    new Ladders(rungs, new Slots(posterior.dimension(), rungs.size(), 0), plan),
                    warnings(state.get("refusals")));
        }
        int steps = left <= LAST_WINDOW ? left : Math.min(FIRST_WINDOW << window, left - LAST_WINDOW);
        Ladders.Plan plan = new Ladders.Plan(
                posterior,
                move.needsGradients(),
                steps,
                setting.options().adapts(),
                () -> new RandomStream(setting.seed(), RandomStream.Purpose.WARM_UP, window));
        boolean reshapes = plan.tunes() && steps < left && steps >= FIRST_WINDOW << window >> 1;
        int wanted = Math.max(
                Math.max(MIN_KEPT, KEPT_PER_DIMENSION * posterior.dimension()) / setting.chains(), FIRST_WINDOW);
        Slots slots = new Slots(
                posterior.dimension(), rungs.size(), reshapes ? Math.min(wanted, steps - plan.firstCounted()) : 0);
        return new Work.WarmUp(new Ladders(rungs, slots, plan), steps, ended -> {
            Review review = new Review(slots, plan, ended.states());
            if (ended.draws().placed(ended.draws().length() - 1, setting.chains()).length == 0) {
                throw new SamplingFailure(
                        "no chain found a field that the prior allows and the model can solve; check the prior's range and units");
            }
            boolean enough = setting.options().warmUp().isEmpty()
                    && window + 1 >= MIN_WINDOWS
                    && review.ess(0) >= ENOUGH * slots.kept() * setting.chains();
            return stateOf(
                            retune(rungs, review, reshapes),
                            window + 1,
                            enough ? Math.min(LAST_WINDOW, left - steps) : left - steps)
                    .with("refusals", review.refusals());
        });
    }

    private NamedArrays begin(ModeSearch.Mode mode, double[] powers) {
        int chains = setting.chains();
        DispersedStarts starts = new DispersedStarts(mode, setting);
        double[][] near = starts.likely(chains);
        double[][] far = PriorDraws.of(posterior, setting.path(), chains * powers.length);
        // The noise has no draws of its own where its prior is improper.
        for (int k = 0; k < far.length; k++) {
            for (int group = 0; group < posterior.groups(); group++) {
                int row = posterior.level(group).row();
                if (row >= 0) {
                    far[k][row] = near[k % chains][row];
                }
            }
        }
        starts.asTold(far);
        NamedArrays frame = TemperedFrame.about(mode, setting).toArrays();
        double logStep = StrictMath.log(setting.options().stepSize().orElse(0.3));
        return stateOf(
                        IntStream.range(0, powers.length)
                                .mapToObj(k -> new Rung(
                                        powers[k],
                                        TemperedFrame.from(frame, setting, powers[k]),
                                        logStep,
                                        1,
                                        Arrays.copyOfRange(far, k * chains, (k + 1) * chains)))
                                .toList(),
                        0,
                        setting.options().warmUp().orElse(FIRST_WINDOW * ((1 << MAX_WINDOWS) - 1) + LAST_WINDOW))
                .with("refusals");
    }

    private static NamedArrays stateOf(List<Rung> rungs, int window, int left) {
        NamedArrays state = NamedArrays.empty(VERSION)
                .with(POWERS, rungs.stream().mapToDouble(Rung::power).toArray())
                .with("window", window)
                .with("left", left);
        for (int k = 0; k < rungs.size(); k++) {
            state = state.withNested("rung." + k, rungs.get(k).toArrays());
        }
        return state;
    }

    /** A new rung takes after the old one nearest to it. Trajectories grow by at most double, since the steps were tuned on the old ones. */
    private List<Rung> retune(List<Rung> rungs, Review review, boolean reshapes) {
        double[] before = rungs.stream().mapToDouble(Rung::power).toArray();
        double[] powers = reshapes
                ? Spacing.even(before, review.refusals(), count.orElse(Spacing.count(review.refusals())))
                : before;
        return Arrays.stream(powers)
                .mapToObj(power -> {
                    int k = Spacing.nearest(before, power);
                    Rung old = rungs.get(k);
                    double[][] past = review.past(k);
                    int leaps = (int) Math.min(
                            Math.ceil(TURN / StrictMath.exp(review.logStep(k))), Math.min(2 * old.leaps(), MAX_LEAPS));
                    return new Rung(
                            power,
                            past.length > posterior.dimension()
                                    ? old.frame().fittedTo(past, review.ess(k), power)
                                    : TemperedFrame.from(old.frame().toArrays(), setting, power),
                            review.logStep(k),
                            reshapes && move == Move.HMC ? leaps : old.leaps(),
                            review.ends(k));
                })
                .toList();
    }

    private static List<Warning> warnings(double[] refusals) {
        double worst = Arrays.stream(refusals).max().orElse(0);
        return worst <= BROKEN
                ? List.of()
                : List.of(
                        new Warning(
                                "few_swaps",
                                "Two neighbouring temperatures swapped only " + Figures.percent(1 - worst)
                                        + " of the time in warm-up, so the chains may not pass between modes. Run again with more sampler.temperatures."));
    }
}
