package sonde.inference.method.blocks;

import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import sonde.inference.NamedArrays;
import sonde.inference.RandomStream;
import sonde.inference.diagnostics.Sample;
import sonde.inference.distribution.FreeCoordinate;
import sonde.inference.laplace.LowRankLikelihood;
import sonde.inference.laplace.LowRankMap;
import sonde.inference.linalg.Dense;
import sonde.inference.mcmc.Adaptation;
import sonde.inference.mcmc.AdaptiveMcmc;
import sonde.inference.mcmc.GeneralizedHamiltonian;
import sonde.inference.mcmc.MomentMap;
import sonde.inference.mcmc.Move;
import sonde.inference.mcmc.Sampler;
import sonde.inference.mcmc.StepSize;
import sonde.inference.mcmc.WindowSchedule;
import sonde.inference.mcmc.WindowSummary;
import sonde.inference.posterior.Layout;
import sonde.inference.sampling.MarkovKernel;
import sonde.inference.sampling.Reparameterization;
import sonde.inference.sampling.Report;
import sonde.inference.sampling.Setting;
import sonde.inference.sampling.Work;

/**
 * HMC for a target with local parameters. A step is a {@link BlockSweep}, and then a trajectory of all the unknowns under a
 * {@link BlockMap}. After each window the map and the blocks' proposals are fitted again where the chains are.
 */
public final class BlockSampler implements Sampler {
    /** The solves that searches for single blocks have come to. */
    static final String SOLVES = "block_solves";

    private static final String REGRESSIONS = "regressions";
    private static final String LIKELIHOOD = "likelihood";
    private static final String PROPOSALS = "proposals";
    private static final String HELD = "held_blocks";

    private static final int FIRST_WINDOW = 15;
    private static final int WARM_UP = 250;
    private static final int LINEARIZATIONS = 64;
    private static final int HESSIANS = 16;

    private static final int MAX_DRAWS = 200;

    /** Of a trajectory. The slowest direction is the trade of the shallow velocity against all depths and origin times, and is long. */
    private static final double TIME = 5;

    private static final String RESTARTS = "restarts";
    private static final int MAX_RESTARTS = 6;

    /** Under a Gaussian the middle 80% of the log densities span 2.6 sds. The margin is for small problems, which hyperparameters rule. */
    private static final double MAX_SPREAD = 4;

    private static final double SPREAD_MARGIN = 15;

    /** The share of a window's draws that a restart keeps. */
    private static final double BEST_SHARE = 0.2;

    /** The curvature that the map may leave out, in units of the prior's. It affects only the speed. */
    private static final double NEGLIGIBLE = 1e-4;

    /** The spread of the starts about the mode, in standard deviations. Further out the linear model says too little. */
    private static final double SPREAD = 0.7;

    private final Setting setting;
    private final Layout layout;
    private final Blocking blocking;

    /** The target must have one data set, whose noise is independent. */
    public BlockSampler(Setting setting) {
        this.setting = setting;
        this.layout = setting.layout();
        this.blocking = new Blocking(setting);
    }

    @Override
    public NamedArrays start() {
        return new BlockSearch(blocking).start();
    }

    @Override
    public Optional<NamedArrays> startNear(double[] draw) {
        return Optional.of(BlockSearch.startAt(draw));
    }

    /** The regressions are by row, so those of fewer rows are of no use. */
    @Override
    public NamedArrays carriedOver(NamedArrays tuning, double[][] draws) {
        return adapted(tuning.with(SOLVES, 0), new WindowSummary(draws, draws, draws.length, 1, 0, false));
    }

    @Override
    public Work.Solve initialize(NamedArrays state) {
        return new BlockSearch(blocking).next(state, this::firstTuning);
    }

    private NamedArrays firstTuning(NamedArrays state, double[] mode) {
        NamedArrays fitted = refitted(state, new WindowSummary(new double[][] {mode}, new double[0][], 1, 1, 0, false));
        double[] sds = new double[layout.dimension()];
        Arrays.setAll(sds, row -> row < layout.inputs() ? 1 : firstSd(row, mode[row]));
        NamedArrays tuning = Move.HMC.into(
                MomentMap.diagonal(transport(fitted).worker(1).inverse(blocking.reduce(mode)), blocking.reduce(sds))
                        .into(fitted)
                        .with(
                                HELD,
                                IntStream.range(0, blocking.blocks)
                                        .asDoubleStream()
                                        .toArray()),
                setting.options().stepSize().orElse(0.15),
                6);
        Reparameterization.Worker map = map(tuning).worker(1);
        EffectShear.Shearer shear = map(tuning).shear().new Shearer();
        double[] centre = map.inverse(mode);
        RandomStream random = setting.random(RandomStream.Purpose.STARTS, 0);
        double[][] starts = new double[setting.chains()][layout.drawWidth()];
        for (double[] start : starts) {
            map.forward(Dense.plus(centre, SPREAD, random.normals(centre.length)), start, new double[1]);
            System.arraycopy(layout.clampInputs(start.clone()), 0, start, 0, blocking.shared);
            shear.apply(start);
        }
        return tuning.withRows(STARTS, setting.options().placed(starts, layout.modes()));
    }

    /** On the real line. The logarithm of the sd of n values has a variance of about 1 / n. */
    private double firstSd(int row, double value) {
        long count = setting.target().groups().stream()
                        .filter(group -> group.level().row() == row)
                        .mapToInt(group -> group.rows().length)
                        .sum()
                + Arrays.stream(blocking.sds).filter(sd -> sd.row() == row).count();
        FreeCoordinate coordinate = new FreeCoordinate(layout.prior(row));
        double slope = Math.abs(coordinate.free(value * (1 + 1e-4)) - coordinate.free(value)) / 1e-4;
        return count == 0 || slope == 0 ? 0.4 : Math.min(slope / Math.sqrt((double) count), 0.4);
    }

    private LowRankMap transport(NamedArrays tuning) {
        return new LowRankMap(blocking.reduced, LowRankLikelihood.from(tuning.nested(LIKELIHOOD)), 1);
    }

    private BlockMap map(NamedArrays tuning) {
        BitSet held = new BitSet();
        Arrays.stream(tuning.get(HELD)).forEach(block -> held.set((int) block));
        return new BlockMap(
                EffectShear.from(blocking, tuning.nested(REGRESSIONS)),
                MomentMap.from(tuning).before(transport(tuning), 0, setting.path()),
                held);
    }

    @Override
    public MarkovKernel kernel(NamedArrays tuning, Supplier<RandomStream> streams, int windowSteps) {
        BlockMap map = map(tuning);
        return new BlockSweep(
                map.shear().regressions(),
                BlockProposal.fromRows(
                        tuning.rows(PROPOSALS, (int) tuning.scalar(PROPOSALS + "_width")), blocking.size),
                map.held().get(0, blocking.blocks),
                GeneralizedHamiltonian.of(
                                layout,
                                tuning,
                                map,
                                GeneralizedHamiltonian.HyperparameterMove.LEAPFROG,
                                TIME,
                                false,
                                streams,
                                windowSteps > 0)
                        .evaluatedBy(lanes -> map.shear().evaluation()),
                streams);
    }

    @Override
    public List<Adaptation> adaptations() {
        return List.of(new StepSize(layout), this::afterWindow);
    }

    /**
     * The search can stall far from the posterior, since thousands of rays switch paths on the way. Chains that then find better ground
     * spread the log density far more widely than a Gaussian's. All of them start again from the best draws, under a map of those.
     */
    private NamedArrays afterWindow(NamedArrays tuning, WindowSummary window) {
        if (window.draws().length < 2) {
            return tuning;
        }
        int dimension = layout.dimension();
        Sample densities = Sample.of(Arrays.stream(window.draws())
                .mapToDouble(draw -> draw[dimension])
                .toArray());
        boolean unsettled = densities.quantile(0.9) - densities.quantile(0.1)
                > MAX_SPREAD * Math.sqrt(dimension / 2.0) + SPREAD_MARGIN;
        if (!unsettled
                || tuning.scalar(RESTARTS, 0) >= MAX_RESTARTS
                || setting.options().warmUp().isPresent()) {
            return window.last() ? tuning : adapted(tuning, window);
        }
        double[][] best = Arrays.stream(window.draws())
                .filter(draw -> draw[dimension] >= densities.quantile(1 - BEST_SHARE))
                .toArray(double[][]::new);
        WindowSummary ofBest = new WindowSummary(best, best, best.length, 1, 0, false);
        double[][] spread = ofBest.spread(setting.chains());
        return adapted(tuning, ofBest)
                .withRows(
                        STARTS,
                        IntStream.range(0, setting.chains())
                                .mapToObj(chain -> spread[chain % spread.length])
                                .toArray(double[][]::new))
                .with(AdaptiveMcmc.WINDOW, 0)
                .plus(RESTARTS, 1);
    }

    private NamedArrays adapted(NamedArrays tuning, WindowSummary window) {
        NamedArrays refitted = refitted(tuning, window);
        Reparameterization.Worker transport = transport(refitted).worker(1);
        NamedArrays moved = MomentMap.from(tuning)
                .standardIn(blocking.shared)
                .updatedBy(Arrays.stream(window.draws())
                        .map(blocking::reduce)
                        .map(transport::inverse)
                        .toArray(double[][]::new))
                .into(refitted);
        NamedArrays holding = moved.with(
                HELD,
                map(moved).holdingIrregular(window.spread(LINEARIZATIONS)).held().stream()
                        .asDoubleStream()
                        .toArray());
        double[][] draws = window.spread(MAX_DRAWS);
        double[][] gradients = map(holding).gradientsNear(draws, setting.random(RandomStream.Purpose.STARTS, 1));
        NamedArrays counted = holding.plus(SOLVES, draws.length + 2.0 * gradients.length);
        return gradients.length == 0
                ? counted
                : MomentMap.from(holding).scaledBy(gradients).into(counted);
    }

    /** About the mean of a window's draws. */
    private NamedArrays refitted(NamedArrays state, WindowSummary window) {
        double[][] draws = window.spread(MAX_DRAWS);
        double[][] points = window.spread(LINEARIZATIONS);
        Elimination elimination = new Elimination(blocking, points, true);
        double[] reference = elimination.shear.regressions().reference();
        LowRankLikelihood likelihood = new LowRankMap(
                        blocking.reduced, elimination.likelihood(window.spread(HESSIANS), NEGLIGIBLE), 1)
                .centredOn(
                        Arrays.stream(draws).map(blocking::reduce).toArray(double[][]::new),
                        blocking.reduce(reference));
        BlockPosterior posterior = new BlockPosterior(blocking);
        double[] typical = elimination.stepped(new double[blocking.shared], 0);
        elimination.shear.new Shearer().apply(typical);
        posterior.condition(typical);
        double[][] proposals = BlockProposal.toRows(IntStream.range(0, blocking.blocks)
                .mapToObj(block -> BlockProposal.fit(posterior, block, blocking.coordinates(block, typical)))
                .toList());
        return state.withNested(REGRESSIONS, elimination.shear.toArrays())
                .withNested(LIKELIHOOD, likelihood.toArrays())
                .withRows(PROPOSALS, proposals)
                .with(PROPOSALS + "_width", proposals[0].length)
                .plus(SOLVES, posterior.takeSolves() + 2 * points.length);
    }

    @Override
    public WindowSchedule schedule(NamedArrays tuning) {
        return WindowSchedule.fixed(FIRST_WINDOW, 2, WARM_UP)
                .orAsAsked(setting.options())
                .withTerminalWindow();
    }

    @Override
    public Report report(NamedArrays state) {
        return Report.of(Move.HMC.label())
                .withDetail(Report.Evaluations.class, new Report.Evaluations((long) state.scalar(SOLVES, 0), 0));
    }

    /** The first release had no such sampler. */
    @Override
    public NamedArrays migrate(NamedArrays tuning, double[][] draws) {
        return tuning;
    }
}
