package sonde.inference.baseline;

import java.util.Optional;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import sonde.inference.Dense;
import sonde.inference.NamedArrays;
import sonde.inference.RandomStream;
import sonde.inference.lanes.Blocks;
import sonde.inference.posterior.Posterior;
import sonde.inference.sampling.Draws;
import sonde.inference.sampling.Method;
import sonde.inference.sampling.Methods;
import sonde.inference.sampling.Metropolis;
import sonde.inference.sampling.Work;
import sonde.inference.transport.DispersedStarts;
import sonde.inference.transport.ModeSearch;

/** Runs a baseline, adapting its covariance at even intervals of warm-up as the paper does, but pooled over the chains. */
public final class WalkMethod implements Method {
    private static final int VERSION = 1;
    private static final int ADAPTATIONS = 10;
    /** Over all chains; the paper takes about this many for its diffusion case, and somewhat more for its seismic one. */
    private static final int WARM_UP_PER_DIMENSION = 25_000;

    private static final Metropolis.Goal GOAL = new Metropolis.Goal(0.234, 2);
    private static final int FIRST_CLOUD = 256;
    private static final int MAX_TUNING_DRAWS = 8192;
    private static final int LANES = 16;

    private final Baseline baseline;
    private final Methods.Setting setting;
    private final Posterior posterior;
    private final ModeSearch search;
    private final Optional<Rotations> rotations;
    private final int warmUp;
    private final int interval;

    public WalkMethod(Baseline baseline, Methods.Setting setting) {
        this.baseline = baseline;
        this.setting = setting;
        this.posterior = setting.posterior();
        this.search = ModeSearch.thorough(setting);
        this.rotations = Optional.ofNullable(baseline.rule).map(rule -> new Rotations(posterior, rule));
        this.warmUp =
                setting.options().warmUp().orElse(WARM_UP_PER_DIMENSION * posterior.dimension() / setting.chains());
        this.interval = setting.options().interval().orElse((warmUp + ADAPTATIONS - 1) / ADAPTATIONS);
    }

    @Override
    public NamedArrays start() {
        return search.start();
    }

    private double[][] pointsOf(double[][] draws) {
        return Blocks.map(draws, LANES, new WalkCoordinates(setting, rotations, LANES)::points);
    }

    /** A walk that adapts begins with the linear fit's covariance; one that does not steps alike in every direction. */
    private NamedArrays begin(ModeSearch.Mode mode) {
        int dimension = posterior.dimension();
        double[] scales = posterior.inputScales();
        DMatrixRMaj plain = CommonOps_DDRM.diag(IntStream.range(0, dimension)
                .mapToDouble(i -> i < scales.length ? scales[i] * scales[i] : 1)
                .toArray());
        DispersedStarts starts = new DispersedStarts(mode, setting);
        DMatrixRMaj covariance = setting.options().adapts()
                ? blended(Dense.covariance(pointsOf(starts.likely(Math.max(FIRST_CLOUD, 4 * dimension)))), plain, 1e-9)
                : plain;
        return NamedArrays.empty(VERSION)
                .with("covariance", covariance.data)
                .with("moments")
                .with("log_step", StrictMath.log(setting.options().stepSize().orElse(1 / Math.sqrt(dimension))))
                .withRows("starts", pointsOf(starts.asTold(starts.likely(setting.chains()))))
                .with("walked", 0)
                .with("rivalled", mode.rivalled() ? 1 : 0);
    }

    private static DMatrixRMaj blended(DMatrixRMaj fresh, DMatrixRMaj old, double shareOfOld) {
        return CommonOps_DDRM.add(1 - shareOfOld, fresh, shareOfOld, old, null);
    }

    @Override
    public Work next(NamedArrays state) {
        if (!state.has("walked")) {
            return search.next(state, this::begin);
        }
        int dimension = posterior.dimension();
        DMatrixRMaj covariance = DMatrixRMaj.wrap(dimension, dimension, state.get("covariance"));
        RandomWalk.Tuning tuning = new RandomWalk.Tuning(
                covariance,
                baseline.steps == Baseline.Steps.JOINT
                        ? Optional.empty()
                        : Optional.of(new ShapedSteps(posterior, covariance, state.get("moments"))),
                state.scalar("log_step"),
                state.rows("starts", dimension));
        int walked = (int) state.scalar("walked");
        if (walked >= warmUp) {
            return new Work.Sample(
                    new RandomWalk(
                            setting,
                            rotations,
                            tuning,
                            new Metropolis(posterior, Optional.empty()),
                            () -> new RandomStream(setting.seed(), RandomStream.Purpose.SAMPLING, 1)),
                    ModeSearch.warnings(state.scalar("rivalled") > 0));
        }
        Metropolis metropolis = new Metropolis(
                posterior, Optional.of(GOAL).filter(goal -> setting.options().adapts()));
        int steps = Math.min(interval, warmUp - walked);
        return new Work.WarmUp(
                new RandomWalk(
                        setting,
                        rotations,
                        tuning,
                        metropolis,
                        () -> new RandomStream(setting.seed(), RandomStream.Purpose.WARM_UP, walked)),
                steps,
                window -> adapt(state, covariance, metropolis.ends(window.states()), window.draws())
                        .with("walked", walked + steps));
    }

    /** Each window counts as much as all before it, so the way in from the start is soon forgotten. */
    private NamedArrays adapt(NamedArrays state, DMatrixRMaj covariance, Metropolis.Ends ends, Draws draws) {
        NamedArrays moved = state.withRows("starts", pointsOf(ends.draws())).with("log_step", ends.logStep());
        double[][] points = pointsOf(draws.placed(0, MAX_TUNING_DRAWS));
        if (!setting.options().adapts() || points.length <= posterior.dimension()) {
            return moved;
        }
        return moved.with("covariance", blended(Dense.covariance(points), covariance, 0.5).data)
                .with(
                        "moments",
                        baseline.steps == Baseline.Steps.CONDITIONAL
                                ? ShapedSteps.regress(posterior, points)
                                : new double[0]);
    }
}
