package sonde.inference.method.transport;

import java.util.Arrays;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.inference.NamedArrays;
import sonde.inference.lanes.Blocks;
import sonde.inference.laplace.LinearFit;
import sonde.inference.laplace.Linearization;
import sonde.inference.linalg.Dense;
import sonde.inference.mcmc.Adaptation;
import sonde.inference.mcmc.MomentMap;
import sonde.inference.mcmc.Move;
import sonde.inference.mcmc.ShortSteps;
import sonde.inference.mcmc.WhitenedDraws;
import sonde.inference.mcmc.WindowSummary;
import sonde.inference.posterior.Layout;
import sonde.inference.sampling.Reparameterization;
import sonde.inference.sampling.Setting;
import sonde.inference.sampling.Work;

/** Fits a {@link DenseSampler}'s linear model again to solves of a window's draws, and then its moments to their new positions. */
record DenseRefit(DenseSampler sampler) implements Adaptation {
    private static final String DRAWS = "refit_draws";
    private static final String ESS = "refit_ess";
    private static final int SOLVES_PER_INPUT = 12;
    private static final int MIN_SOLVES = 256;
    private static final int LANES = 16;

    @Override
    public NamedArrays update(NamedArrays tuning, WindowSummary window) {
        if (window.draws().length < 2) {
            return tuning;
        }
        return sampler.setting().target().priorOnly() || sampler.isPlain(Move.of(tuning))
                ? withMoments(tuning, window.draws(), window.typicalEss())
                : tuning.withRows(DRAWS, window.draws()).with(ESS, window.typicalEss());
    }

    @Override
    public Optional<Work.Solve> due(NamedArrays tuning) {
        if (!tuning.has(DRAWS)) {
            return Optional.empty();
        }
        Setting setting = sampler.setting();
        Layout layout = setting.layout();
        double[][] draws = tuning.rows(DRAWS, layout.drawWidth());
        double[] mean = Dense.mean(draws);
        int count = Math.min(Math.max(SOLVES_PER_INPUT * layout.inputs(), MIN_SOLVES), draws.length);
        double[][] points = Stream.concat(
                        Arrays.stream(Linearization.stencil(layout, mean)),
                        IntStream.range(0, count)
                                .mapToObj(k -> Arrays.copyOf(draws[k * draws.length / count], layout.inputs())))
                .toArray(double[][]::new);
        return Optional.of(new Work.Solve(
                points,
                predictions -> withMoments(
                        LinearFit.of(
                                        setting.target(),
                                        Linearization.regression(setting.target(), points, predictions),
                                        mean,
                                        setting.path())
                                .into(tuning.without("refit_")),
                        draws,
                        tuning.scalar(ESS))));
    }

    private NamedArrays withMoments(NamedArrays tuning, double[][] draws, double ess) {
        Layout layout = sampler.setting().layout();
        Move move = Move.of(tuning);
        double[][] weighed = positionsAndDensities(sampler.transport(tuning).worker(LANES), draws, layout);
        Optional<MomentMap> fitted = MomentMap.fit(
                        Arrays.stream(weighed)
                                .map(position -> Arrays.copyOf(position, layout.dimension()))
                                .toArray(double[][]::new),
                        ess)
                .map(moments -> sampler.isPlain(move) ? moments.standardIn(layout.inputs()) : moments);
        if (fitted.isEmpty() || move != Move.TRANSPORT) {
            return ShortSteps.EVEN.into(
                    fitted.map(moments -> moments.into(tuning)).orElse(tuning));
        }
        WhitenedDraws window = WhitenedDraws.refined(fitted.get(), weighed);
        return ShortSteps.fit(layout, window).into(window.reference().into(tuning));
    }

    /** Each draw's position, and then the target's log density there, which follows from the draw's without a solve. */
    private static double[][] positionsAndDensities(Reparameterization.Worker map, double[][] draws, Layout layout) {
        double[] again = new double[layout.drawWidth() * LANES];
        double[] logPrior = new double[LANES];
        return Blocks.map(draws, LANES, block -> {
            double[] positions = map.inverse(block);
            map.forward(positions, again, logPrior);
            double[] weighed = Arrays.copyOf(positions, block.length);
            for (int c = 0, at = positions.length; c < LANES; c++, at++) {
                weighed[at] = block[at] - again[at] + logPrior[c];
            }
            return weighed;
        });
    }
}
