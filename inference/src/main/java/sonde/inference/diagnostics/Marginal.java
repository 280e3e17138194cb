package sonde.inference.diagnostics;

import java.util.Arrays;

/**
 * One quantity's posterior, and how well its chains have mixed, after Vehtari, Gelman, Simpson, Carpenter and Bürkner,
 * "Rank-normalization, folding, and localization: an improved R-hat for assessing convergence of MCMC".
 *
 * <p>R-hat and both effective sample sizes are NaN when a chain never moves, is too short or is not finite.
 */
public record Marginal(
        double mean, double sd, double q05, double q50, double q95, double rhat, double essBulk, double essTail) {
    /** Before there are draws. */
    public static final Marginal UNKNOWN = of(Sample.of(new double[0]), Double.NaN, Double.NaN, Double.NaN);

    private static final int SHORTEST = 8;

    /** Takes chains of equal length. */
    public static Marginal of(double[][] chains) {
        return of(chains, scoresFor(chains.length, chains[0].length));
    }

    static NormalScores scoresFor(int chains, int length) {
        return new NormalScores(length / 2 * 2 * chains);
    }

    static Marginal of(double[][] chains, NormalScores scores) {
        if (chains[0].length < SHORTEST || !Arrays.stream(chains).allMatch(Marginal::isFiniteAndMoves)) {
            return of(Sample.of(chains), Double.NaN, Double.NaN, Double.NaN);
        }
        double[][] halves = split(chains);
        Ranks ranks = Ranks.of(halves);
        Variances bulk = new Variances(ranks.normalScores(scores));
        Variances spread = new Variances(ranks.folded().normalScores(scores));
        Sample whole = chains[0].length % 2 == 0 ? ranks.sample() : Sample.of(chains);
        double tail = Math.min(essBelow(halves, whole.quantile(0.05)), essBelow(halves, whole.quantile(0.95)));
        return of(whole, Math.max(bulk.rhat(), spread.rhat()), bulk.ess(), tail);
    }

    static Marginal of(Sample sample, double rhat, double essBulk, double essTail) {
        return new Marginal(
                sample.mean(),
                sample.sd(),
                sample.quantile(0.05),
                sample.quantile(0.5),
                sample.quantile(0.95),
                rhat,
                essBulk,
                essTail);
    }

    /** The effective sample size of the values as they are, which is cheaper than that of their ranks. */
    public static double plainEss(double[][] chains) {
        return new Variances(split(chains)).ess();
    }

    private static boolean isFiniteAndMoves(double[] chain) {
        boolean moves = false;
        for (double value : chain) {
            if (!Double.isFinite(value)) {
                return false;
            }
            moves |= value != chain[0];
        }
        return moves;
    }

    /** Halves each chain, so that a drift shows as a disagreement. An odd middle draw is left out. */
    private static double[][] split(double[][] chains) {
        int length = chains[0].length;
        double[][] halves = new double[2 * chains.length][];
        for (int c = 0; c < chains.length; c++) {
            halves[2 * c] = Arrays.copyOfRange(chains[c], 0, length / 2);
            halves[2 * c + 1] = Arrays.copyOfRange(chains[c], length - length / 2, length);
        }
        return halves;
    }

    private static double essBelow(double[][] chains, double threshold) {
        double[][] indicators = new double[chains.length][chains[0].length];
        for (int c = 0; c < chains.length; c++) {
            for (int i = 0; i < chains[c].length; i++) {
                indicators[c][i] = chains[c][i] <= threshold ? 1 : 0;
            }
        }
        return new Variances(indicators).ess();
    }
}
