package sonde.inference.method.transport;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import sonde.inference.NamedArrays;
import sonde.inference.RandomStream;
import sonde.inference.laplace.GaussNewton;
import sonde.inference.laplace.LinearFit;
import sonde.inference.laplace.Mode;
import sonde.inference.laplace.Search;
import sonde.inference.laplace.TransportMap;
import sonde.inference.mcmc.Adaptation;
import sonde.inference.mcmc.DispersedStarts;
import sonde.inference.mcmc.MomentMap;
import sonde.inference.mcmc.Move;
import sonde.inference.mcmc.Sampler;
import sonde.inference.mcmc.StepSize;
import sonde.inference.mcmc.WindowSchedule;
import sonde.inference.posterior.Layout;
import sonde.inference.sampling.Estimate;
import sonde.inference.sampling.MarkovKernel;
import sonde.inference.sampling.Reparameterization;
import sonde.inference.sampling.Report;
import sonde.inference.sampling.Setting;
import sonde.inference.sampling.Work;

/**
 * For tens of modes. It looks for every mode, and after each window fits the linear model again where the chains are, and a
 * {@link MomentMap} to their positions. Warm-up ends once a window holds enough effective draws to tune by.
 *
 * @param triesGradients whether it also warms up HMC if its first move is slow, and keeps the cheaper
 * @param escalates whether tempering follows if its chains end their warm-up apart
 */
public record DenseSampler(Setting setting, Move first, boolean triesGradients, boolean escalates) implements Sampler {
    private static final int FIRST_WINDOW = 25;
    private static final int MIN_WINDOWS = 3;
    private static final int MAX_WINDOWS = 8;

    /** Warm-up ends when a window's typical effective sample reaches this for each dimension. */
    private static final int ESS_PER_DIMENSION = 25;

    private static final String MODE = "mode";

    /** With one move throughout. */
    public DenseSampler(Setting setting, Move move) {
        this(setting, move, false, false);
    }

    @Override
    public NamedArrays start() {
        return GaussNewton.forModes(setting).start(NamedArrays.empty(1));
    }

    @Override
    public Optional<NamedArrays> startNear(double[] draw) {
        return Optional.of(Search.startAt(NamedArrays.empty(1), setting.layout(), draw));
    }

    @Override
    public NamedArrays carriedOver(NamedArrays tuning, double[][] draws) {
        return tuning.without(MODE);
    }

    @Override
    public Work.Solve initialize(NamedArrays state) {
        return GaussNewton.forModes(setting).next(state, mode -> {
            LinearFit fit = DispersedStarts.fitAt(setting, mode);
            DispersedStarts starts = new DispersedStarts(setting, mode.draw(), fit);
            MomentMap moments = isPlain(first)
                    ? starts.moments().standardIn(setting.layout().inputs())
                    : starts.moments();
            NamedArrays tuning = first.into(
                            moments.into(fit.tempered(isPlain(first) ? 0 : 1).into(NamedArrays.empty(1))),
                            setting.options().stepSize())
                    .withRows(
                            STARTS,
                            setting.options()
                                    .placed(starts.draws(), setting.layout().modes()))
                    .with(MODE, mode.draw());
            return triesGradients && escalates && setting.chains() > 1 && mode.multimodal()
                    ? new MoveChoice(setting.options()).forRidge(withRivalStarts(tuning, starts, mode.rivals()))
                    : tuning.with(MULTIMODAL, mode.multimodal());
        });
    }

    /**
     * A search that ended apart has found another mode, or has stalled far out on a ridge of this one. Every third chain starts at such
     * an end. If those stay apart from the others, warm-up ends in tempering.
     */
    private NamedArrays withRivalStarts(NamedArrays tuning, DispersedStarts dispersed, double[][] rivals) {
        Layout layout = setting.layout();
        double[][] starts = tuning.rows(STARTS, layout.drawWidth());
        for (int chain = 1; chain < starts.length; chain += 3) {
            starts[chain] = dispersed.at(rivals[chain / 3 % rivals.length]);
        }
        return tuning.withRows(STARTS, starts);
    }

    /** Whether a move runs in the prior's own whitened coordinates, with no fit to the data, as papers run it. */
    boolean isPlain(Move move) {
        return move == Move.PCN || (move == Move.MALA && !setting.options().adapts());
    }

    Reparameterization transport(NamedArrays tuning) {
        LinearFit fit = LinearFit.from(tuning).tempered(tuning.scalar(INVERSE_TEMPERATURE, 1));
        return lanes -> new TransportMap(setting.target(), fit, setting.path(), lanes);
    }

    @Override
    public MarkovKernel kernel(NamedArrays tuning, Supplier<RandomStream> streams, int windowSteps) {
        return Move.of(tuning)
                .kernel(
                        setting.layout(),
                        tuning,
                        MomentMap.from(tuning).before(transport(tuning), 0, setting.path()),
                        1,
                        streams,
                        windowSteps > 0);
    }

    @Override
    public List<Adaptation> adaptations() {
        List<Adaptation> all = new ArrayList<>(triesGradients ? List.of(MoveChoice.COST) : List.of());
        all.addAll(Move.adaptations(setting.layout()));
        all.add(new DenseRefit(this));
        if (triesGradients) {
            all.add(new MoveChoice(setting.options()));
        }
        return all;
    }

    /** A trajectory costs many steps' solves, so its windows stop doubling sooner. */
    @Override
    public WindowSchedule schedule(NamedArrays tuning) {
        return WindowSchedule.until(
                        ESS_PER_DIMENSION * setting.layout().dimension(),
                        FIRST_WINDOW,
                        MIN_WINDOWS,
                        MAX_WINDOWS - (Move.of(tuning) == Move.HMC ? 2 : 0))
                .orAsAsked(setting.options());
    }

    @Override
    public Report report(NamedArrays state) {
        Report report = Report.of(Move.in(state).orElse(first).label());
        return (state.has(MODE)
                        ? report.withDetail(Report.BestMode.class, new Report.BestMode(state.get(MODE)))
                        : report)
                .with(Mode.warnings(state.flag(MULTIMODAL)))
                .with(Optional.of(state)
                        .filter(tuning -> tuning.has(MODE) && !isPlain(first))
                        .map(tuning -> new Estimate(
                                1,
                                count -> new DispersedStarts(setting, tuning.get(MODE), LinearFit.from(tuning))
                                        .likely(count))));
    }

    @Override
    public NamedArrays migrate(NamedArrays tuning, double[][] draws) {
        return tuning.has("move")
                ? tuning
                : first.into(tuning, StrictMath.exp(tuning.scalar(StepSize.LOG_STEP)), (int) tuning.scalar("leaps"));
    }
}
