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
import sonde.inference.laplace.Mode;
import sonde.inference.laplace.Search;
import sonde.inference.linalg.Dense;
import sonde.inference.mcmc.Adaptation;
import sonde.inference.mcmc.AffineMap;
import sonde.inference.mcmc.GeneralizedHamiltonian;
import sonde.inference.mcmc.MomentMap;
import sonde.inference.mcmc.Move;
import sonde.inference.mcmc.NoiseUpdate;
import sonde.inference.mcmc.PrincipalAxes;
import sonde.inference.mcmc.Sampler;
import sonde.inference.mcmc.StepSize;
import sonde.inference.mcmc.WalkScale;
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
        boolean generalized = tuning.flag(GeneralizedHamiltonian.CHOSEN);
        boolean updatesNoise = move == Move.HMC
                && !tuning.has(INVERSE_TEMPERATURE)
                && (NoiseUpdate.suits(setting.target()) || (generalized && residualsDecideNoise(tuning)));
        GeneralizedHamiltonian.HyperparameterMove moved = TrajectoryChoice.hyperparameterMove(tuning, updatesNoise);
        Reparameterization map = PrincipalAxes.from(tuning, layout.inputs())
                .before(MomentMap.from(tuning)
                        .independentFrom(moved.endMoved(layout) - layout.inputs())
                        .before(transport(tuning), layout.inputs(), setting.path()));
        if (layout.latentRows() > 0) {
            map = new AffineMap(
                    map,
                    layout.globalRows(),
                    tuning.get(LowRankRefit.LATENT_MEANS),
                    tuning.get(LowRankRefit.LATENT_SDS));
        }
        MarkovKernel kernel = generalized
                ? GeneralizedHamiltonian.of(
                        layout,
                        tuning,
                        map,
                        moved,
                        TrajectoryChoice.time(tuning, windowSteps > 0),
                        setting.target().hasApproximations(),
                        streams,
                        windowSteps > 0)
                : move.kernel(
                        layout,
                        tuning,
                        map,
                        layout.globalRows() > layout.inputs() ? TrajectoryChoice.PERIOD : 1,
                        streams,
                        windowSteps > 0);
        return updatesNoise
                ? new NoiseUpdate(
                        setting.target(), kernel, MomentMap.from(tuning).factor(), streams)
                : kernel;
    }

    /** Whether there are so many more data than the field can fit that the noise hardly depends on the field. */
    private boolean residualsDecideNoise(NamedArrays tuning) {
        return setting.layout().globalRows() > setting.layout().firstNoiseRow()
                && setting.target().observations().fitted().length
                        > 2 * transport(tuning).likelihood().data().rank();
    }

    @Override
    public List<Adaptation> adaptations() {
        return Stream.concat(
                        Move.adaptations(setting.layout()).stream(),
                        Stream.<Adaptation>of(
                                new WalkScale(setting.layout()), new TrajectoryChoice(this), new LowRankRefit(this)))
                .toList();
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
                .with(Mode.warnings(state.flag(MULTIMODAL)))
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
                (int) Math.min(Math.ceil(2.6 / step / TrajectoryChoice.PERIOD), 8));
    }
}
