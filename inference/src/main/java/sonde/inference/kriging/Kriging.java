package sonde.inference.kriging;

import java.util.Arrays;
import java.util.function.IntFunction;
import sonde.inference.Parallel;
import sonde.inference.lanes.KernelPath;
import sonde.inference.linalg.Dense;
import sonde.inference.linalg.Eigenpairs;
import sonde.inference.linalg.Panels;
import sonde.inference.linalg.PivotedCholesky;
import sonde.inference.prior.Measurements;
import sonde.inference.prior.Truncation;

/**
 * Conditions a Gaussian field on measurements, and expands what is left. Both are one pivoted Cholesky factorisation of
 * its covariance, which is asked for a column at a time: first at the measured cells, then wherever most variance remains.
 */
public final class Kriging {
    /** Even an exact measurement gets this share of its cell's variance as its error, which keeps smooth kernels stable. */
    static final double NUGGET = 1e-8;
    /** The factor goes this far past the modes wanted, so that its leading eigenpairs are those of the covariance. */
    private static final int SPARE_RANK = 600;
    /** It stops short of that once it has twice the modes, and leaves out only this share of the variance. */
    private static final double NEGLIGIBLE = 1e-5;

    private static final double ROUNDING = 1e-12;
    private final double[] mean;
    private final PivotedCholesky factor;

    /**
     * The field given some measurements, of which a cell may have several.
     *
     * @param covariance gives a cell's prior covariance with every cell, in a fresh array
     */
    public Kriging(
            double[] priorMean, double[] priorVariances, IntFunction<double[]> covariance, Measurements measurements) {
        this.mean = priorMean.clone();
        this.factor = new PivotedCholesky(priorVariances, covariance);
        for (int k = 0; k < measurements.count(); k++) {
            int cell = measurements.cells()[k];
            if (priorVariances[cell] > 0) {
                double[] column = factor.remainingColumn(cell);
                double variance = Math.max(column[cell], 0)
                        + measurements.sds()[k] * measurements.sds()[k]
                        + NUGGET * priorVariances[cell];
                Dense.addMultiple(mean, (measurements.values()[k] - mean[cell]) / variance, column);
                factor.eliminate(column, variance);
            }
        }
    }

    /** The leading modes, tail included, and at least one, with each cell weighted. It can be asked for only once. */
    public Expansion expand(double[] weights, Truncation truncation, KernelPath path, Parallel parallel) {
        int cells = mean.length;
        double[] whole = factor.remainingDiagonal().clone();
        double total = Dense.dot(weights, whole);
        double[][] columns = pivoted(weights, truncation.most() + truncation.tail(), total);
        if (columns.length == 0) {
            return new Expansion(mean, new double[cells], new double[] {1}, whole);
        }
        Eigenpairs pairs = Eigenpairs.of(
                new Panels(path, columns.length, cells, (k, cell) -> columns[k][cell] * Math.sqrt(weights[cell]))
                        .square(parallel));
        double[] shares = Arrays.stream(pairs.values())
                .filter(value -> value > ROUNDING * pairs.values()[0])
                .map(value -> value / total)
                .toArray();
        int modes = Math.min(truncation.sampledOf(shares) + truncation.tail(), shares.length);
        double[][] rows = new double[cells][columns.length];
        for (int k = 0; k < columns.length; k++) {
            for (int cell = 0; cell < cells; cell++) {
                rows[cell][k] = columns[k][cell];
            }
        }
        Panels rotation = new Panels(path, modes, columns.length, (mode, k) -> pairs.vectors()[mode][k]);
        return new Expansion(
                mean,
                Arrays.stream(rotation.times(rows))
                        .flatMapToDouble(Arrays::stream)
                        .toArray(),
                Arrays.copyOf(shares, modes),
                whole);
    }

    private double[][] pivoted(double[] weights, int modes, double total) {
        int first = factor.columns().size();
        for (int rank = 0; rank < Math.min(modes + SPARE_RANK, mean.length); rank++) {
            double left = Dense.dot(weights, factor.remainingDiagonal());
            if (!(left > total * (rank < 2 * modes ? ROUNDING : NEGLIGIBLE)) || !factor.eliminateGreatest(weights, 0)) {
                break;
            }
        }
        return factor.columns().stream().skip(first).toArray(double[][]::new);
    }
}
