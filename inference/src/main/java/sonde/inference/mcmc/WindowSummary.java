package sonde.inference.mcmc;

import java.util.Arrays;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import sonde.inference.SamplingFailure;
import sonde.inference.diagnostics.Draws;
import sonde.inference.diagnostics.Marginal;
import sonde.inference.diagnostics.Sample;
import sonde.inference.posterior.Layout;

/**
 * What adaptations learn from one window.
 *
 * @param draws of all chains, without those of the window's start and those of zero density
 * @param states the chains' last states; one that never found a point of positive density takes another's
 * @param typicalEss the lower quartile of the coordinates' effective sample sizes, which is steadier than the least
 * @param stepsPerEss the steps of all chains for an effective draw of the slowest coordinate
 * @param steps in which each chain adapted
 * @param last whether sampling comes next
 */
public record WindowSummary(
        double[][] draws, double[][] states, double typicalEss, double stepsPerEss, int steps, boolean last) {
    private static final int MAX_DRAWS = 8192;
    private static final int MIN_STEPS_FOR_ESS = 12;

    /** Of the draws from one index on. */
    public static WindowSummary of(Draws draws, int from, double[][] states, Layout layout) {
        Predicate<double[]> isPlaced = state -> state[layout.dimension()] > Double.NEGATIVE_INFINITY;
        double[][] placed = Arrays.stream(states).filter(isPlaced).toArray(double[][]::new);
        if (placed.length == 0) {
            throw new SamplingFailure(
                    "no chain found a field that the prior allows and the model can solve; check the prior's range and units");
        }
        double[][] kept = new double[states.length][];
        Arrays.setAll(kept, c -> isPlaced.test(states[c]) ? states[c] : placed[c % placed.length]);
        double[] sizes = new double[layout.dimension() - layout.latentRows()];
        Arrays.setAll(sizes, row -> {
            double ess = draws.length() - from < MIN_STEPS_FOR_ESS
                    ? 1
                    : Marginal.plainEss(Arrays.stream(draws.series(row))
                            .map(chain -> Arrays.copyOfRange(chain, from, chain.length))
                            .toArray(double[][]::new));
            return ess > 1 ? ess : 1;
        });
        Sample sorted = Sample.of(sizes);
        double steps = (double) (draws.length() - from) * draws.chains() * draws.stride();
        return new WindowSummary(
                draws.placed(from, MAX_DRAWS), kept, sorted.quantile(0.25), steps / sorted.quantile(0), 0, false);
    }

    /** The same, with its place in the schedule. */
    public WindowSummary placed(int windowSteps, boolean isLast) {
        return new WindowSummary(draws, states, typicalEss, stepsPerEss, windowSteps, isLast);
    }

    /** At most so many of the draws, evenly spread. */
    public double[][] spread(int most) {
        int count = Math.min(most, draws.length);
        return IntStream.range(0, count)
                .mapToObj(k -> draws[(int) ((k + 1L) * draws.length / count - 1)])
                .toArray(double[][]::new);
    }

    /** Each chain's last draw. */
    public double[][] ends(Layout layout) {
        return Arrays.stream(states)
                .map(state -> Arrays.copyOf(state, layout.drawWidth()))
                .toArray(double[][]::new);
    }
}
