package sonde.inference.transport;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.inference.Dense;
import sonde.inference.NamedArrays;
import sonde.inference.RandomStream;
import sonde.inference.Warning;
import sonde.inference.diagnostics.Marginal;
import sonde.inference.diagnostics.Sample;
import sonde.inference.lanes.Blocks;
import sonde.inference.posterior.Posterior;
import sonde.inference.sampling.Draws;
import sonde.inference.sampling.Method;
import sonde.inference.sampling.Methods;
import sonde.inference.sampling.SamplingFailure;
import sonde.inference.sampling.Work;

/**
 * Finds the mode, then runs windows of doubling length. After each it fits the linear model again where the chains are,
 * and the reference to their points. Once a window holds enough effective draws to tune by, all is frozen.
 */
public final class TransportMethod implements Method {
    private static final int VERSION = 1;
    private static final int FIRST_WINDOW = 25;
    private static final int FEWEST_WINDOWS = 3;
    private static final int MOST_WINDOWS = 8;
    /** Warm-up ends when a window's typical effective sample reaches this for each dimension. */
    private static final int ESS_PER_DIMENSION = 25;

    private static final int REFIT_SOLVES_PER_INPUT = 12;
    private static final int FEWEST_REFIT_SOLVES = 256;
    private static final int MOST_TUNING_DRAWS = 8192;
    private static final int LANES = 16;

    private final Methods.Setting setting;
    private final Posterior posterior;
    private final ModeSearch search;

    public TransportMethod(Methods.Setting setting) {
        this.setting = setting;
        this.posterior = setting.posterior();
        this.search = new ModeSearch(setting);
    }

    @Override
    public NamedArrays start() {
        return posterior.priorOnly()
                ? begin(new ModeSearch.Mode(new double[posterior.drawWidth()], LinearFit.none(), false))
                : search.start(NamedArrays.empty(VERSION));
    }

    private NamedArrays begin(ModeSearch.Mode mode) {
        return stateOf(DispersedStarts.around(mode, setting), 0, false, mode.rivalled());
    }

    @Override
    public Work next(NamedArrays state) {
        if (!state.has("window")) {
            return search.next(state, this::begin);
        }
        if (state.has("window_draws")) {
            return refit(state);
        }
        CrankNicolson.Tuning tuning = new CrankNicolson.Tuning(
                LinearFit.from(state),
                Reference.from(state),
                state.scalar("log_step"),
                state.rows("starts", posterior.dimension()));
        if (state.scalar("frozen") > 0) {
            return new Work.Sample(
                    new CrankNicolson(setting, tuning, RandomStream.Purpose.SAMPLING, 1), 1, warnings(state));
        }
        int window = (int) state.scalar("window");
        CrankNicolson sampler = new CrankNicolson(setting, tuning, RandomStream.Purpose.WARM_UP, window);
        return new Work.WarmUp(sampler, FIRST_WINDOW << window, result -> review(state, sampler, result));
    }

    private static NamedArrays stateOf(CrankNicolson.Tuning tuning, int window, boolean frozen, boolean rivalled) {
        return tuning.reference()
                .into(tuning.fit().into(NamedArrays.empty(VERSION)))
                .with("log_step", tuning.logStep())
                .withRows("starts", tuning.starts())
                .with("window", window)
                .with("frozen", frozen ? 1 : 0)
                .with("rivalled", rivalled ? 1 : 0);
    }

    /** Keeps what tuning needs of a window. */
    private NamedArrays review(NamedArrays state, CrankNicolson sampler, Work.Window window) {
        double[][] placed =
                Arrays.stream(window.states()).filter(sampler::isPlaced).toArray(double[][]::new);
        if (placed.length == 0) {
            throw new SamplingFailure("no chain found a field that the prior allows and the model can solve;"
                    + " check the prior's range and units");
        }
        double[][] ends = new double[setting.chains()][];
        Arrays.setAll(
                ends,
                c -> Arrays.copyOf(
                        sampler.isPlaced(window.states()[c]) ? window.states()[c] : placed[c % placed.length],
                        posterior.drawWidth()));
        Draws draws = window.draws();
        // The chains spend the early part of the first windows arriving.
        int from = draws.length() / (state.scalar("window") < 2 ? 2 : 8);
        double[][] kept = Arrays.stream(draws.spread(from, MOST_TUNING_DRAWS))
                .filter(draw -> Double.isFinite(draw[posterior.dimension()]))
                .toArray(double[][]::new);
        return state.withRows("window_draws", kept.length > 1 ? kept : ends)
                .withRows("window_ends", ends)
                .with("window_ess", typicalEss(draws, from))
                .with(
                        "log_step",
                        Sample.of(Arrays.stream(placed)
                                        .mapToDouble(sampler::logStep)
                                        .toArray())
                                .quantile(0.5));
    }

    /** The lower quartile of the effective sample sizes, which unlike the least is steady in a short window. */
    private double typicalEss(Draws draws, int from) {
        double[] sizes = new double[posterior.dimension()];
        Arrays.setAll(
                sizes,
                row -> Marginal.plainEss(Arrays.stream(draws.series(row))
                        .map(chain -> Arrays.copyOfRange(chain, from, chain.length))
                        .toArray(double[][]::new)));
        double ess = Sample.of(sizes).quantile(0.25);
        return ess > 1 ? ess : 1;
    }

    private Work refit(NamedArrays state) {
        double[][] draws = state.rows("window_draws", posterior.drawWidth());
        if (posterior.priorOnly()) {
            return new Work.Solve(new double[0][], none -> retune(state, LinearFit.none(), draws));
        }
        int count = Math.min(Math.max(REFIT_SOLVES_PER_INPUT * posterior.inputs(), FEWEST_REFIT_SOLVES), draws.length);
        double[][] points = Stream.concat(
                        Arrays.stream(LinearFit.stencil(posterior, Dense.mean(draws))),
                        IntStream.range(0, count)
                                .mapToObj(k -> Arrays.copyOf(draws[k * draws.length / count], posterior.inputs())))
                .toArray(double[][]::new);
        return new Work.Solve(
                points, predictions -> retune(state, LinearFit.of(posterior, points, predictions), draws));
    }

    private NamedArrays retune(NamedArrays state, LinearFit fit, double[][] draws) {
        TransportMap map = new TransportMap(posterior, fit, setting.path(), LANES);
        double ess = state.scalar("window_ess");
        Reference reference =
                Reference.fit(Blocks.map(draws, LANES, map::points), ess).orElse(Reference.from(state));
        double[][] starts = Blocks.map(state.rows("window_ends", posterior.drawWidth()), LANES, map::points);
        int windows = (int) state.scalar("window") + 1;
        boolean frozen = windows == MOST_WINDOWS
                || (windows >= FEWEST_WINDOWS && ess >= ESS_PER_DIMENSION * posterior.dimension());
        return stateOf(
                new CrankNicolson.Tuning(fit, reference, state.scalar("log_step"), starts),
                windows,
                frozen,
                state.scalar("rivalled") > 0);
    }

    private static List<Warning> warnings(NamedArrays state) {
        if (state.scalar("rivalled") == 0) {
            return List.of();
        }
        return List.of(
                new Warning(
                        "several_modes",
                        "Searches from different starts ended at different fields that fit about equally well. All chains began"
                                + " near the best, so R-hat cannot show whether they missed another. Compare runs with other seeds."));
    }
}
