package sonde.ops.report;

import sonde.inference.diagnostics.Draws;
import sonde.inference.diagnostics.Sample;

/**
 * One quantity's history by chain, thinned evenly so that a long run costs no more to draw than a short one.
 *
 * @param stride the steps between values
 */
record Series(double[][] chains, long stride) {
    private static final int MAX_VALUES = 1 << 14;
    private static final int MIN_IN_A_CHAIN = 256;

    static Series of(Draws draws, int row) {
        int every = Math.max(draws.length() / Math.max(MAX_VALUES / draws.chains(), MIN_IN_A_CHAIN), 1);
        double[][] chains = new double[draws.chains()][draws.length() / every];
        for (int i = 0; i < chains[0].length; i++) {
            for (int c = 0; c < chains.length; c++) {
                chains[c][i] = draws.value(c, (i + 1) * every - 1, row);
            }
        }
        return new Series(chains, draws.stride() * every);
    }

    Sample sample() {
        return Sample.of(chains);
    }

    /** For each chain, the share of its values in each bin of the pooled ranks. Ties take their middle rank. */
    double[][] rankShares(int bins) {
        Sample sample = sample();
        double[] edges = new double[bins - 1];
        for (int i = 0; i < edges.length; i++) {
            edges[i] = sample.quantile((i + 1.0) / bins);
        }
        double[][] shares = new double[chains.length][bins];
        for (int c = 0; c < chains.length; c++) {
            for (double value : chains[c]) {
                int halves = 0;
                for (int i = 0; i < edges.length && edges[i] <= value; i++) {
                    halves += edges[i] < value ? 2 : 1;
                }
                shares[c][halves / 2] += 1.0 / chains[c].length;
            }
        }
        return shares;
    }
}
