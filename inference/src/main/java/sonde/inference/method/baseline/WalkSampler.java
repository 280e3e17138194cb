package sonde.inference.method.baseline;

import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import sonde.inference.NamedArrays;
import sonde.inference.RandomStream;
import sonde.inference.lanes.Blocks;
import sonde.inference.laplace.GaussNewton;
import sonde.inference.laplace.Mode;
import sonde.inference.linalg.Dense;
import sonde.inference.mcmc.Adaptation;
import sonde.inference.mcmc.DispersedStarts;
import sonde.inference.mcmc.Metropolis;
import sonde.inference.mcmc.Sampler;
import sonde.inference.mcmc.StepSize;
import sonde.inference.mcmc.WindowSchedule;
import sonde.inference.posterior.Layout;
import sonde.inference.sampling.MarkovKernel;
import sonde.inference.sampling.Reparameterization;
import sonde.inference.sampling.Report;
import sonde.inference.sampling.Setting;
import sonde.inference.sampling.Work;

/** Runs a baseline, adapting its covariance at even intervals of warm-up as the paper does, but pooled over the chains. */
public final class WalkSampler implements Sampler {
    private static final int ADAPTATIONS = 10;

    /** Over all chains; the paper takes about this many for its diffusion case, and somewhat more for its seismic one. */
    private static final int WARM_UP_PER_DIMENSION = 25_000;

    private static final Metropolis.Goal GOAL = new Metropolis.Goal(0.234, 2);
    private static final int FIRST_DRAWS = 256;
    private static final int LANES = 16;

    private final Baseline baseline;
    private final Setting setting;
    private final Layout layout;
    private final WalkTarget target;
    private final Reparameterization map;

    public WalkSampler(Baseline baseline, Setting setting, WalkTarget target) {
        this.baseline = baseline;
        this.setting = setting;
        this.layout = setting.layout();
        this.target = target;
        Optional<Rotations> rotations = Optional.ofNullable(baseline.rule).map(rule -> new Rotations(target, rule));
        this.map = lanes -> new WalkCoordinates(setting, rotations, lanes);
    }

    @Override
    public NamedArrays start() {
        return GaussNewton.forModes(setting).start(NamedArrays.empty(1));
    }

    private double[][] positionsOf(double[][] draws) {
        return Blocks.map(draws, LANES, map.worker(LANES)::inverse);
    }

    /** A walk that adapts begins with the linear fit's covariance; one that does not steps alike in every direction. */
    @Override
    public Work.Solve initialize(NamedArrays state) {
        return GaussNewton.forModes(setting).next(state, mode -> {
            int dimension = layout.dimension();
            double[] scales = layout.inputScales();
            DMatrixRMaj plain = CommonOps_DDRM.diag(IntStream.range(0, dimension)
                    .mapToDouble(i -> i < scales.length ? scales[i] * scales[i] : 1)
                    .toArray());
            DispersedStarts starts = new DispersedStarts(setting, mode.draw(), DispersedStarts.fitAt(setting, mode));
            DMatrixRMaj covariance = setting.options().adapts()
                    ? blended(
                            Dense.covariance(positionsOf(starts.likely(Math.max(FIRST_DRAWS, 4 * dimension)))),
                            plain,
                            1e-9)
                    : plain;
            return NamedArrays.empty(1)
                    .with("covariance", covariance.data)
                    .with("moments")
                    .with(
                            StepSize.LOG_STEP,
                            StrictMath.log(setting.options().stepSize().orElse(1 / Math.sqrt(dimension))))
                    .withRows(STARTS, setting.options().placed(starts.likely(setting.chains()), layout.modes()))
                    .with(MULTIMODAL, mode.multimodal());
        });
    }

    private static DMatrixRMaj blended(DMatrixRMaj fresh, DMatrixRMaj old, double shareOfOld) {
        return CommonOps_DDRM.add(1 - shareOfOld, fresh, shareOfOld, old, null);
    }

    private DMatrixRMaj covariance(NamedArrays tuning) {
        return DMatrixRMaj.wrap(layout.dimension(), layout.dimension(), tuning.get("covariance"));
    }

    @Override
    public MarkovKernel kernel(NamedArrays tuning, Supplier<RandomStream> streams, int windowSteps) {
        int size = layout.dimension();
        boolean joint = baseline.steps == Baseline.Steps.JOINT;
        DMatrixRMaj covariance = covariance(tuning).copy();
        for (int at = 0; at < size * size && !joint; at++) {
            covariance.data[at] *= at / size < layout.inputs() == at % size < layout.inputs() ? 1 : 0;
        }
        return new RandomWalk(
                layout,
                map,
                StepSize.metropolis(layout, tuning, GOAL, windowSteps > 0),
                streams,
                Dense.cholesky(covariance).orElseThrow().data,
                joint
                        ? Optional.empty()
                        : Optional.of(new ShapedSteps(target, covariance(tuning), tuning.get("moments"))));
    }

    /** Each window counts as much as all before it, so the way in from the start is soon forgotten. */
    @Override
    public List<Adaptation> adaptations() {
        return List.of(new StepSize(layout), (tuning, window) -> {
            double[][] positions = positionsOf(window.draws());
            return positions.length <= layout.dimension()
                    ? tuning
                    : tuning.with("covariance", blended(Dense.covariance(positions), covariance(tuning), 0.5).data)
                            .with(
                                    "moments",
                                    baseline.steps == Baseline.Steps.CONDITIONAL
                                            ? ShapedSteps.regress(target, positions)
                                            : new double[0]);
        });
    }

    @Override
    public WindowSchedule schedule(NamedArrays tuning) {
        int total = setting.options().warmUp().orElse(WARM_UP_PER_DIMENSION * layout.dimension() / setting.chains());
        return WindowSchedule.fixed(setting.options().interval().orElse(Math.max(total / ADAPTATIONS, 1)), 1, total);
    }

    @Override
    public Report report(NamedArrays state) {
        return Report.of(baseline.label()).with(Mode.warnings(state.flag(MULTIMODAL)));
    }

    @Override
    public NamedArrays migrate(NamedArrays tuning, double[][] draws) {
        return tuning;
    }
}
