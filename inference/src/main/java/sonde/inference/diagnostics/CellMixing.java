package sonde.inference.diagnostics;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.ToDoubleFunction;

/**
 * How well the chains have mixed in one cell of a field.
 *
 * @param ess the effective sample size of its mean
 * @param sdEss how many independent Gaussian draws would give an sd as precise, which is then good to 1 / √(2 sdEss) of itself
 */
public record CellMixing(int cell, double ess, double sdEss) {
    /** Tails count up to this kurtosis. Some posteriors have no fourth moment, and a rule that waited for it would never end. */
    private static final double MAX_KURTOSIS = 9;

    /** Among hundreds of noisy estimates the very worst is low by chance, so this share of the cells is passed over. */
    private static final double PASSED_OVER = 0.02;

    /**
     * From one cell's values, by chain.
     *
     * @param weighsTails false where values jump between levels, so that a high kurtosis says nothing of the chains
     */
    public static CellMixing of(int cell, double[][] chains, boolean weighsTails) {
        double mean = Arrays.stream(chains).mapToDouble(Sample::mean).sum() / chains.length;
        double[][] squares = new double[chains.length][chains[0].length];
        double count = (double) chains.length * chains[0].length;
        double variance = 0;
        double fourthMoment = 0;
        for (int c = 0; c < chains.length; c++) {
            for (int i = 0; i < chains[c].length; i++) {
                double square = (chains[c][i] - mean) * (chains[c][i] - mean);
                squares[c][i] = square;
                variance += square / count;
                fourthMoment += square * square / count;
            }
        }
        if (variance <= 1e-20 * mean * mean) {
            // The prior fixes this cell.
            return new CellMixing(cell, Double.POSITIVE_INFINITY, Double.POSITIVE_INFINITY);
        }
        double kurtosis = weighsTails ? Math.min(Math.max(fourthMoment / (variance * variance), 3), MAX_KURTOSIS) : 3;
        return new CellMixing(cell, Marginal.plainEss(chains), Marginal.plainEss(squares) * 2 / (kurtosis - 1));
    }

    /** The cell in which a figure is least, apart from the few that are passed over. */
    public static CellMixing worst(List<CellMixing> cells, ToDoubleFunction<CellMixing> figure) {
        return cells.stream()
                .sorted(Comparator.comparingDouble(figure))
                .skip((long) (PASSED_OVER * cells.size()))
                .findFirst()
                .orElseThrow();
    }
}
