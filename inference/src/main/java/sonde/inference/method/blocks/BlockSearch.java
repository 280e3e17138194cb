package sonde.inference.method.blocks;

import java.util.Arrays;
import java.util.function.BiFunction;
import java.util.stream.IntStream;
import sonde.inference.NamedArrays;
import sonde.inference.laplace.LowRankMap;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.DataDensity;
import sonde.inference.posterior.Slot;
import sonde.inference.sampling.Reparameterization;
import sonde.inference.sampling.Work;

/**
 * Finds a mode by Gauss–Newton steps on the Schur complement. Between steps each block is searched for alone, and the noise and the
 * effects' sds are fitted. The fields' variances and lengths stay as they start.
 */
record BlockSearch(Blocking blocking) {
    private static final String DRAW = "search_draw";
    private static final String ITERATION = "search_iteration";
    private static final String PLACED = "search_placed";

    private static final String GAIN = "search_gain";

    /** The flag of the first stage, in which the effects are zero. Free from the start, they would absorb the error of a poor first field. */
    private static final String HELD = "search_held";

    private static final double[] LENGTHS = {0, 0.03, 0.1, 0.25, 0.5, 1, 2, 4};
    private static final int MAX_ITERATIONS = 30;
    private static final int BLOCK_ITERATIONS = 8;

    /** At the first iteration, and at each so many, every mode of every block is looked for. The search ends only after that. */
    private static final int THOROUGH = 3;

    private static final double MIN_GAIN = 2;

    /** The first stage ends at a gain so many times greater. */
    private static final double HELD_GAIN = 5;

    private static final double NEGLIGIBLE = 0.01;

    /** From the prior's centre. */
    NamedArrays start() {
        return startAt(blocking.layout.medianDraw()).with(HELD, blocking.effects > 0);
    }

    static NamedArrays startAt(double[] draw) {
        return NamedArrays.empty(1).with(DRAW, draw).with(ITERATION, 0).with(GAIN, Double.POSITIVE_INFINITY);
    }

    /** The next round, which at the end gives the mode to {@code found}. */
    Work.Solve next(NamedArrays state, BiFunction<NamedArrays, double[], NamedArrays> found) {
        double[] draw = state.get(DRAW);
        int iteration = (int) state.scalar(ITERATION);
        if (!state.has(PLACED)) {
            return Work.Solve.nothing(() -> placeBlocks(state, iteration));
        }
        if (iteration % THOROUGH == 0
                && (state.scalar(GAIN) < (state.flag(HELD) ? HELD_GAIN : 1) * MIN_GAIN
                        || iteration >= MAX_ITERATIONS)) {
            return Work.Solve.nothing(() -> state.flag(HELD)
                    ? state.with(HELD, false).with(ITERATION, 1).with(GAIN, Double.POSITIVE_INFINITY)
                    : found.apply(state.without("search_"), draw));
        }
        return Work.Solve.nothing(() -> step(state));
    }

    private NamedArrays placeBlocks(NamedArrays state, int iteration) {
        double[] draw = state.get(DRAW).clone();
        BlockPosterior posterior = new BlockPosterior(blocking);
        posterior.condition(draw);
        for (int block = 0; block < blocking.blocks; block++) {
            double[] start =
                    iteration == 0 ? blocking.locals.blocks().get(block).guess() : blocking.coordinates(block, draw);
            double[] first = iteration % THOROUGH == 0
                    ? BlockProposal.fit(posterior, block, start).mode()
                    : start;
            double[] best = posterior
                    .maximise(block, first, BlockPosterior.Window.NONE, BLOCK_ITERATIONS)
                    .point();
            blocking.place(block, best, draw);
            posterior.logDensity(block, best);
            posterior.keep(block);
        }
        if (!state.flag(HELD)) {
            new EffectMoves(posterior).improve(draw);
        }
        new DataDensity(blocking.setting.target(), 1)
                .fitNoise(draw, Dense.plus(blocking.data.observations().values(), -1, posterior.kept));
        return state.with(DRAW, draw).with(PLACED, true).plus(BlockSampler.SOLVES, posterior.takeSolves());
    }

    /** Takes the best of several lengths of a Newton step. */
    private NamedArrays step(NamedArrays state) {
        double[][] one = {state.get(DRAW)};
        Elimination elimination = new Elimination(blocking, one, !state.flag(HELD));
        Reparameterization.Worker map =
                new LowRankMap(blocking.reduced, elimination.likelihood(one, NEGLIGIBLE), 1).worker(1);
        double[] draw = blocking.reduce(one[0]);
        double[] position = map.inverse(draw);
        Arrays.fill(position, 0, blocking.shared, 0);
        double[] mode = new double[draw.length];
        map.forward(position, mode, new double[1]);
        EffectShear.Shearer shear = elimination.shear.new Shearer();
        double[][] tried = new double[LENGTHS.length][];
        double[] densities = new double[tried.length];
        int best = 0;
        for (int k = 0; k < tried.length; k++) {
            tried[k] = inside(elimination.stepped(Dense.plus(mode, -1, draw), LENGTHS[k]));
            double[] part = blocking.reduce(tried[k]);
            map.forward(map.inverse(part), part, new double[1]);
            densities[k] = part[part.length - 1] + shear.apply(tried[k]);
            best = densities[k] > densities[best] ? k : best;
        }
        return state.without(PLACED)
                .with(
                        DRAW,
                        state.flag(HELD)
                                ? tried[best]
                                : withFittedSds(
                                        tried[best],
                                        elimination.shear.regressions().priorShares()))
                .with(GAIN, densities[best] - densities[0])
                .plus(ITERATION, 1)
                .plus(BlockSampler.SOLVES, 1 + tried.length);
    }

    private double[] inside(double[] draw) {
        for (int row = blocking.layout.modes(); row < blocking.shared; row++) {
            draw[row] = blocking.layout.prior(row).intoSupport(draw[row]);
        }
        IntStream.range(0, blocking.blocks)
                .forEach(block ->
                        blocking.place(block, blocking.clamped(block, blocking.coordinates(block, draw)), draw));
        return draw;
    }

    /** One step of expectation–maximisation. */
    private double[] withFittedSds(double[] draw, double[] priorShares) {
        double[] fitted = draw.clone();
        for (Slot sd : blocking.layout.slots(blocking.locals.sds())) {
            double variance = IntStream.range(0, blocking.effects)
                    .filter(j -> blocking.sds[j].row() == sd.row())
                    .mapToDouble(j -> draw[blocking.shared + j] * draw[blocking.shared + j]
                            + priorShares[j] * sd.of(draw) * sd.of(draw))
                    .average()
                    .orElse(Double.NaN);
            if (sd.isSampled() && variance > 0) {
                fitted[sd.row()] = blocking.layout.prior(sd.row()).clamp(Math.sqrt(variance));
            }
        }
        return fitted;
    }
}
