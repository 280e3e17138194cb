package sonde.inference.split;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import sonde.inference.Dense;
import sonde.inference.NamedArrays;
import sonde.inference.RandomStream;
import sonde.inference.Triangle;
import sonde.inference.Warning;
import sonde.inference.diagnostics.Sample;
import sonde.inference.posterior.LatentField;
import sonde.inference.posterior.Posterior;
import sonde.inference.posterior.PriorDensity;
import sonde.inference.sampling.Method;
import sonde.inference.sampling.Methods;
import sonde.inference.sampling.Metropolis;
import sonde.inference.sampling.WalkOptions;
import sonde.inference.sampling.Work;
import sonde.inference.transport.ModeSearch;

/**
 * Descends to the mode, and then runs windows of doubling length. After each but the last it fits the evidence again, to the
 * mean of the tangents where the chains are, and the shifts to their hyperparameters. The last only settles the step sizes.
 */
public final class SplitMethod implements Method {
    public static final String NAME = "split";

    /** Above this many modes it is faster than factoring everything at every step. */
    private static final int MANY_MODES = 64;

    private static final int VERSION = 1;
    private static final int FIRST_WINDOW = 20;
    private static final int USUAL_WARM_UP = 300;
    private static final int MAX_TANGENTS = 8;
    private static final int MAX_TUNING_DRAWS = 4096;

    /** For each hyperparameter. */
    private static final double EARLIER_DRAWS = 25;

    /** The chains' hyperparameters start this many times as widely spread as they are expected to be. */
    private static final double SPREAD = 1.5;

    private static final Warning RIVALLED = new Warning(
            "several_modes",
            "Searches from different starts ended at different fields that fit about equally well. Chains began near each, but cannot weigh one against another unless they pass between them. Compare runs with other seeds.");

    private final Methods.Setting setting;
    private final WalkOptions options;
    private final Posterior posterior;
    private final Descent descent;

    public SplitMethod(Methods.Setting setting) {
        this.setting = setting;
        this.options = setting.options();
        this.posterior = setting.posterior();
        this.descent = new Descent(setting);
    }

    /** Whether it is the method of choice. Unlike the others it whitens direct measurements, which can be very precise. */
    public static boolean suits(LatentField field) {
        return suits(field.basis().modes()) || field.measurements().count() > 0;
    }

    /** Whether it is that for so many modes alone. */
    public static boolean suits(int modes) {
        return modes > MANY_MODES;
    }

    @Override
    public Optional<String> picked(NamedArrays state) {
        return Optional.of(NAME);
    }

    @Override
    public NamedArrays start() {
        return descent.start(NamedArrays.empty(VERSION));
    }

    @Override
    public Work next(NamedArrays state) {
        if (!state.has("window")) {
            return descent.next(state, this::begin);
        }
        if (state.has("refit_draws")) {
            return refit(state);
        }
        int window = (int) state.scalar("window");
        int steps = steps(window);
        if (steps == 0) {
            return new Work.Sample(
                    sampler(state, RandomStream.Purpose.SAMPLING, 1),
                    state.scalar("rivalled") > 0 ? List.of(RIVALLED) : List.of());
        }
        SplitSampler sampler = sampler(state, RandomStream.Purpose.WARM_UP, window);
        return new Work.WarmUp(sampler, steps, done -> review(state.with("window", window + 1), sampler, done));
    }

    /** The last window takes what is left, so that tuning never ends on a short one; after it there are none. */
    private int steps(int window) {
        int left = options.warmUp().orElse(USUAL_WARM_UP);
        for (int earlier = 0; ; earlier++) {
            int whole = FIRST_WINDOW << earlier;
            int steps = left < 3L * whole ? left : whole;
            if (earlier == window || steps == 0) {
                return steps;
            }
            left -= steps;
        }
    }

    /** Chains start about each end of the descents that rivals the best, so that R-hat can see if those are other modes. */
    private NamedArrays begin(Descent.Found found) {
        double[] best = found.draws()[0];
        Laplace laplace = new Laplace(setting, found.tangent(), best);
        Shifts shifts = laplace.about(Descent.theta(posterior, best));
        RandomStream random = new RandomStream(setting.seed(), RandomStream.Purpose.STARTS, 0);
        double[][] draws = new double[setting.chains()][];
        for (int chain = 0; chain < draws.length; chain++) {
            random.moveTo(chain, 0);
            double[] point = laplace.centre(shifts.colour(DoubleStream.generate(() -> SPREAD * random.normal())
                    .limit(shifts.mean().length)
                    .toArray()));
            double[] origin = laplace.map().point(found.draws()[chain % found.draws().length]);
            for (int row = 0; row < posterior.inputs(); row++) {
                point[row] = origin[row] + random.normal();
            }
            double[] draw = posterior.clampInputs(laplace.map().map(point).draw());
            options.start().ifPresent(start -> Arrays.fill(draw, 0, posterior.modes(), start));
            draws[chain] = draw;
        }
        return placed(with(NamedArrays.empty(VERSION), shifts), laplace.evidence(), draws)
                .with("window", 0)
                .with(
                        "rivalled",
                        Arrays.stream(found.draws()).anyMatch(end -> isApart(laplace.map(), end, best)) ? 1 : 0)
                .with("log_step", StrictMath.log(options.stepSize().orElse(0.3)))
                .with("log_shift_step", StrictMath.log(0.5));
    }

    /** Whether two ends lie further apart than two draws of one mode would, by more than an unfinished descent explains. */
    private boolean isApart(SplitMap map, double[] end, double[] best) {
        double[] moved = best.clone();
        System.arraycopy(end, 0, moved, 0, posterior.inputs());
        double[] gap = map.point(moved);
        Dense.addMultiple(gap, -1, map.point(best));
        return Dense.dot(gap, 0, gap, gap.length) > 2 * posterior.inputs() + 4 * Descent.RIVAL_GAP;
    }

    private static NamedArrays with(NamedArrays state, Shifts shifts) {
        return state.with("shift_mean", shifts.mean())
                .with("shift_factor", shifts.factor().values());
    }

    private static Shifts shifts(NamedArrays state) {
        double[] mean = state.get("shift_mean");
        return new Shifts(mean, Triangle.of(state.get("shift_factor"), mean.length));
    }

    /** The state with some evidence, and the chains at some draws in its coordinates. */
    private NamedArrays placed(NamedArrays state, Evidence evidence, double[][] draws) {
        SplitMap map = new SplitMap(setting, evidence);
        return state.withNested("evidence", evidence.toArrays())
                .withRows("starts", Arrays.stream(draws).map(map::point).toArray(double[][]::new));
    }

    private SplitSampler sampler(NamedArrays state, RandomStream.Purpose purpose, int round) {
        return new SplitSampler(
                setting,
                new SplitSampler.Tuning(
                        Evidence.from(state.nested("evidence")),
                        shifts(state),
                        state.scalar("log_step"),
                        state.scalar("log_shift_step"),
                        state.rows("starts", posterior.dimension())),
                () -> new RandomStream(setting.seed(), purpose, round),
                purpose == RandomStream.Purpose.WARM_UP && options.adapts());
    }

    private NamedArrays review(NamedArrays state, SplitSampler sampler, Work.Window window) {
        Metropolis.Ends ends = sampler.ends(window.states());
        NamedArrays tuned =
                state.with("log_step", ends.logStep()).with("log_shift_step", sampler.logShiftStep(window.states()));
        // The chains spend the early part of a window arriving.
        double[][] draws = window.draws().placed(window.draws().length() / 3, MAX_TUNING_DRAWS);

        if (!options.adapts() || draws.length < 2) {
            return placed(tuned, Evidence.from(state.nested("evidence")), ends.draws());
        }
        NamedArrays shifted = fitShifts(draws, shifts(state))
                .map(shifts -> with(tuned, shifts))
                .orElse(tuned);
        return posterior.priorOnly() || steps((int) state.scalar("window")) == 0
                ? placed(shifted, Evidence.from(state.nested("evidence")), ends.draws())
                : shifted.withRows("refit_draws", ends.draws())
                        .with("refit_typical", typical(draws))
                        .with("refit_tried", 0)
                        .with("refit_count", 0);
    }

    /** The median of each row. */
    private static double[] typical(double[][] draws) {
        return IntStream.range(0, draws[0].length)
                .mapToDouble(row -> Sample.of(Arrays.stream(draws)
                                .mapToDouble(draw -> draw[row])
                                .toArray())
                        .quantile(0.5))
                .toArray();
    }

    /** A spread that is too narrow would confirm itself, so the earlier one counts for some draws too. */
    private Optional<Shifts> fitShifts(double[][] draws, Shifts earlier) {
        PriorDensity density = new PriorDensity(posterior, 1);
        double[][] thetas = Arrays.stream(draws)
                .map(draw -> Arrays.copyOfRange(density.toPoints(draw), posterior.inputs(), posterior.dimension()))
                .toArray(double[][]::new);
        DMatrixRMaj covariance = Dense.covariance(thetas);
        int size = covariance.numRows;
        double kept = EARLIER_DRAWS * size / (EARLIER_DRAWS * size + draws.length);
        DMatrixRMaj factor = DMatrixRMaj.wrap(size, size, earlier.factor().values());
        CommonOps_DDRM.scale(1 - kept, covariance);
        CommonOps_DDRM.multAddTransB(kept, factor, factor, covariance);
        return Shifts.of(Dense.mean(thetas), covariance);
    }

    /** A round for each tangent, so that only one's solves are held at a time. */
    private Work refit(NamedArrays state) {
        double[][] draws = state.rows("refit_draws", posterior.drawWidth());
        double[] typical = state.get("refit_typical");
        int tried = (int) state.scalar("refit_tried");
        int count = (int) state.scalar("refit_count");
        if (tried == Math.min(draws.length, MAX_TANGENTS)) {
            return Work.Solve.nothing(() -> placed(
                    state.without("refit_"),
                    count == 0
                            ? Evidence.from(state.nested("evidence"))
                            : Evidence.of(posterior, Tangent.from(state.nested("refit_mean")), typical),
                    draws));
        }
        double[][] stencil = ModeSearch.stencil(posterior, draws[tried]);
        return new Work.Solve(stencil, solved -> {
            NamedArrays next = state.with("refit_tried", tried + 1);
            if (!Descent.isSolved(posterior, solved[0])) {
                return next;
            }
            Tangent tangent = Tangent.of(setting, stencil, solved, posterior.levelsOf(typical, 1, 0));
            Tangent mean = count == 0
                    ? tangent
                    : Tangent.from(state.nested("refit_mean")).towards(tangent, 1.0 / (count + 1));
            return next.with("refit_count", count + 1).withNested("refit_mean", mean.toArrays());
        });
    }
}
