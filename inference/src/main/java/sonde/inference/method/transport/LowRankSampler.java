package sonde.inference.method.transport;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import sonde.inference.NamedArrays;
import sonde.inference.RandomStream;
import sonde.inference.laplace.GaussNewton;
import sonde.inference.laplace.LaplaceApproximation;
import sonde.inference.laplace.LowRankLikelihood;
import sonde.inference.laplace.LowRankMap;
import sonde.inference.laplace.Search;
import sonde.inference.linalg.Dense;
import sonde.inference.mcmc.Adaptation;
import sonde.inference.mcmc.AffineMap;
import sonde.inference.mcmc.MomentMap;
import sonde.inference.mcmc.Move;
import sonde.inference.mcmc.NoiseUpdate;
import sonde.inference.mcmc.Sampler;
import sonde.inference.mcmc.StepSize;
import sonde.inference.mcmc.TrajectoryLength;
import sonde.inference.mcmc.WindowSchedule;
import sonde.inference.mcmc.WindowSummary;
import sonde.inference.posterior.Layout;
import sonde.inference.posterior.PriorDensity;
import sonde.inference.sampling.MarkovKernel;
import sonde.inference.sampling.Reparameterization;
import sonde.inference.sampling.Report;
import sonde.inference.sampling.Setting;
import sonde.inference.sampling.Work;

/**
 * For hundreds of modes, or direct measurements. It finds the Laplace approximation, starts each chain towards its own draw of the
 * prior, and then runs windows of doubling length in the coordinates of a {@link LowRankMap}.
 *
 * @param label its name in reports
 */
public record LowRankSampler(Setting setting, Move move, String label) implements Sampler {
    static final String LIKELIHOOD = "evidence";
    private static final String DRAWING = "drawing";
    private static final int FIRST_WINDOW = 15;
    private static final int WARM_UP = 250;

    /** Without gradients a step is one solve, and goes far less far than a trajectory. */
    private static final int STEPS_PER_TRAJECTORY = 16;

    /** The leapfrog steps for each move of the hyperparameters. */
    private static final String PERIOD = "period";

    private static final int SHORT_PERIOD = 3;

    /** A longer period saves less time than the error of its long step costs. */
    private static final int MAX_PERIOD = 7;

    /** Between those limits, the period is about as many steps as make up this length. */
    private static final double LONG_STEP = 0.45;

    /** The longest trajectory is raised to this length, up to so many periods. The coordinates' jumps hide slow directions among them. */
    private static final double MIN_LENGTH = 2.5;

    private static final int MAX_RAISED_PERIODS = 12;

    @Override
    public NamedArrays start() {
        return GaussNewton.forLaplace(setting).start(NamedArrays.empty(1));
    }

    @Override
    public Optional<NamedArrays> startNear(double[] draw) {
        return Optional.of(Search.startAt(NamedArrays.empty(1), setting.layout(), draw));
    }

    /** The map is fitted again at the old draws, so that it has the new data's curvature from the first step. */
    @Override
    public NamedArrays carriedOver(NamedArrays tuning, double[][] draws) {
        NamedArrays kept = LaplaceApproximation.removedFrom(tuning);
        return setting.options().adapts()
                ? new LowRankRefit(this).update(kept, new WindowSummary(draws, draws, draws.length, 1, 0, false))
                : kept;
    }

    @Override
    public Work.Solve initialize(NamedArrays state) {
        GaussNewton drawing = GaussNewton.forDraws(setting);
        return state.has(DRAWING)
                ? drawing.next(state)
                        .orElseGet(() -> Work.Solve.nothing(() -> firstTuning(state, drawing.draws(state))))
                : GaussNewton.forLaplace(setting)
                        .next(state)
                        .orElseGet(() ->
                                Work.Solve.nothing(() -> drawing.start(state).with(DRAWING, true)));
    }

    private NamedArrays firstTuning(NamedArrays state, double[][] starts) {
        Layout layout = setting.layout();
        LaplaceApproximation laplace = LaplaceApproximation.in(state);
        double[] free = new PriorDensity(setting.target(), 1).toPositions(laplace.mode());
        int size = laplace.covariance().numRows;
        MomentMap hyperparameters = new MomentMap(
                Arrays.copyOfRange(free, layout.inputs(), layout.globalRows()),
                Dense.cholesky(laplace.covariance()).orElseThrow().data,
                new double[size]);
        NamedArrays tuning = move.into(
                        hyperparameters.into(state.without("search_").without(DRAWING)),
                        setting.options().stepSize().orElse(0.2),
                        3)
                .withNested(LIKELIHOOD, laplace.likelihood().toArrays())
                .with(LowRankRefit.LATENT_MEANS, Arrays.copyOfRange(free, layout.globalRows(), free.length))
                .with(
                        LowRankRefit.LATENT_SDS,
                        DoubleStream.generate(() -> 0.7)
                                .limit(layout.latentRows())
                                .toArray())
                .withRows(STARTS, setting.options().placed(starts, layout.modes()));
        return setting.options().adapts()
                ? new LowRankRefit(this).begin(tuning, starts, new double[0][], laplace.mode())
                : tuning;
    }

    LowRankMap transport(NamedArrays tuning) {
        return new LowRankMap(
                setting, LowRankLikelihood.from(tuning.nested(LIKELIHOOD)), tuning.scalar(INVERSE_TEMPERATURE, 1));
    }

    @Override
    public MarkovKernel kernel(NamedArrays tuning, Supplier<RandomStream> streams, int windowSteps) {
        Layout layout = setting.layout();
        Reparameterization map = MomentMap.from(tuning).before(transport(tuning), layout.inputs(), setting.path());
        if (layout.latentRows() > 0) {
            map = new AffineMap(
                    map,
                    layout.globalRows(),
                    tuning.get(LowRankRefit.LATENT_MEANS),
                    tuning.get(LowRankRefit.LATENT_SDS));
        }

        MarkovKernel kernel = move.kernel(
                layout,
                tuning,
                map,
                layout.globalRows() > layout.inputs() ? (int) tuning.scalar(PERIOD, SHORT_PERIOD) : 1,
                streams,
                windowSteps > 0);
        return move == Move.HMC && !tuning.has(INVERSE_TEMPERATURE) && NoiseUpdate.suits(setting.target())
                ? new NoiseUpdate(
                        setting.target(), kernel, MomentMap.from(tuning).factor(), streams)
                : kernel;
    }

    @Override
    public List<Adaptation> adaptations() {
        return Stream.concat(
                        Move.adaptations(setting.layout()).stream(),
                        Stream.<Adaptation>of(this::withPeriod, new LowRankRefit(this)))
                .toList();
    }

    /** The period that suits the step size, with trajectories as long as they were. */
    private NamedArrays withPeriod(NamedArrays tuning, WindowSummary window) {
        if (window.last()
                || move != Move.HMC
                || setting.layout().globalRows() == setting.layout().inputs()) {
            return tuning;
        }
        int steps = (int) (LONG_STEP / StrictMath.exp(tuning.scalar(StepSize.LOG_STEP)));
        int period = Math.min(Math.max(steps / 2 * 2 + 1, SHORT_PERIOD), MAX_PERIOD);
        NamedArrays asLong = TrajectoryLength.scaled(tuning, tuning.scalar(PERIOD, SHORT_PERIOD) / period);
        return TrajectoryLength.atLeast(asLong, MIN_LENGTH, period, MAX_RAISED_PERIODS)
                .with(PERIOD, period);
    }

    @Override
    public WindowSchedule schedule(NamedArrays tuning) {
        int scale = move == Move.HMC ? 1 : STEPS_PER_TRAJECTORY;
        return WindowSchedule.fixed(scale * FIRST_WINDOW, 2, scale * WARM_UP)
                .orAsAsked(setting.options())
                .withTerminalWindow();
    }

    @Override
    public Report report(NamedArrays state) {
        return Report.of(label)
                .with(GaussNewton.Mode.warnings(state.flag(MULTIMODAL)))
                .with(LaplaceApproximation.estimateIn(state, setting));
    }

    /** The first release's {@code split} had the same transport, and moved the hyperparameters apart, about the same moments. */
    @Override
    public NamedArrays migrate(NamedArrays tuning, double[][] draws) {
        double[] mean = tuning.get("shift_mean");
        double step = StrictMath.exp(tuning.scalar(StepSize.LOG_STEP));
        return move.into(
                new MomentMap(mean, tuning.get("shift_factor"), new double[mean.length]).into(tuning.without("shift_")),
                step,
                (int) Math.min(Math.ceil(2.6 / step / SHORT_PERIOD), 8));
    }
}
