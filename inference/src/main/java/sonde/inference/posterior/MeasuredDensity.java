package sonde.inference.posterior;

import java.util.Arrays;
import sonde.inference.Dense;
import sonde.inference.lanes.Blocks;
import sonde.inference.prior.Basis;
import sonde.inference.prior.LengthExpansion;

/**
 * The log density of the direct measurements, given a draw. To its own error each adds the variance that truncation
 * dropped at its cell: spread over the cells as under the averaged kernel, and in all as much as the draw's variance and
 * lengths leave. One thread at a time may use it.
 */
public final class MeasuredDensity {
    /** The share of the variance that even an exact measurement in a whole basis is in doubt by. */
    private static final double MIN_DROPPED = 1e-8;

    private final Posterior posterior;
    private final Basis basis;
    private final double[] sds;
    private final double[][] slopes;
    private final double[] targets;
    private final double[] spread;
    private final double[] packed;
    private double[] lastLengths = new double[0];
    private double captured;

    public MeasuredDensity(Posterior posterior) {
        this.posterior = posterior;
        this.basis = posterior.basis();
        Measurements measurements = posterior.field().measurements();
        int count = measurements.count();
        this.sds = measurements.sds();
        this.slopes = new double[count][];
        this.targets = new double[count];
        this.spread = new double[count];
        this.packed = new double[count == 0 ? 0 : LengthExpansion.packedSize(basis.modes())];
        double dropped = 1 - basis.capturedVariance();
        for (int k = 0; k < count; k++) {
            int cell = measurements.cells()[k];
            slopes[k] = Arrays.copyOf(basis.linear().row(cell), posterior.inputs());
            double held = Dense.dot(slopes[k], 0, slopes[k], basis.modes()) / basis.meanVariance();
            spread[k] = dropped > MIN_DROPPED ? Math.max(basis.linear().wholeShare(cell) - held, 0) / dropped : 1;
            targets[k] = measurements.values()[k] - placeTrend(cell, slopes[k]);
        }
    }

    /** Puts the inferred terms of the trend among a cell's slopes, and returns the sum of the known ones. */
    private double placeTrend(int cell, double[] byInput) {
        Trend trend = posterior.field().trend();
        double known = trend.background().length == 0 ? 0 : trend.background()[cell];
        for (int term = -1; term < trend.slopes().size(); term++) {
            Posterior.Slot slot =
                    term < 0 ? posterior.mean() : posterior.slopes().get(term);
            double factor = term < 0 ? 1 : trend.slopes().get(term).offsets()[cell];
            if (slot.row() < 0) {
                known += factor * slot.fixed();
            } else {
                byInput[slot.row()] = factor;
            }
        }
        return known;
    }

    /** The derivatives of the measured cells by the inputs, by measurement and then input. */
    public double[][] slopes() {
        return slopes;
    }

    /** The variance of each measurement about the field of one draw. Only its hyperparameters are read. */
    public double[] variances(double[] draw) {
        double[] variances = new double[sds.length];
        if (variances.length > 0) {
            double[] lengths = posterior.lengthsOf(draw, 1, 0);
            if (!Arrays.equals(lengths, lastLengths)) {
                basis.covariance().evaluate(lengths, packed);
                captured = basis.captured(packed);
                lastLengths = lengths;
            }
            double dropped = Math.max(1 - captured, 0);
            double variance = posterior.variance().of(draw);
            Arrays.setAll(variances, k -> sds[k] * sds[k] + variance * (spread[k] * dropped + MIN_DROPPED));
        }
        return variances;
    }

    /** Up to a constant, for one draw and its {@link #variances}. */
    public double logDensity(double[] draw, double[] variances) {
        double sum = 0;
        for (int k = 0; k < variances.length; k++) {
            double residual = residual(k, draw);
            sum -= 0.5 * (StrictMath.log(variances[k]) + residual * residual / variances[k]);
        }
        return sum;
    }

    /** Up to a constant, for one lane of a block of draws. */
    public double logDensity(double[] draws, int lanes, int lane) {
        if (sds.length == 0) {
            return 0;
        }
        double[] draw = Blocks.lane(draws, lanes, lane, 0, posterior.dimension());
        return logDensity(draw, variances(draw));
    }

    /** Adds to a block the derivatives of the log density with respect to each row of a block of draws. */
    public void differentiate(double[] draws, int lanes, double[] byDraw) {
        for (int c = 0; c < lanes && sds.length > 0; c++) {
            double[] gradient = gradient(Blocks.lane(draws, lanes, c, 0, posterior.dimension()));
            for (int row = 0; row < gradient.length; row++) {
                byDraw[row * lanes + c] += gradient[row];
            }
        }
    }

    private double[] gradient(double[] draw) {
        double[] variances = variances(draw);
        double[] byInput = new double[posterior.inputs()];
        double variance = posterior.variance().of(draw);
        double byVariance = 0;
        double byCaptured = 0;
        for (int k = 0; k < variances.length; k++) {
            double pull = residual(k, draw) / variances[k];
            Dense.addMultiple(byInput, pull, slopes[k]);
            double byOwn = 0.5 * (pull * pull - 1 / variances[k]);
            byVariance += byOwn * (variances[k] - sds[k] * sds[k]) / variance;
            byCaptured -= byOwn * variance * spread[k];
        }
        double[] gradient = Arrays.copyOf(byInput, draw.length);
        if (posterior.variance().row() >= 0) {
            gradient[posterior.variance().row()] = byVariance;
        }

        for (int which = 0; which < posterior.lengths().size() && captured < 1; which++) {
            int row = posterior.lengths().get(which).row();
            if (row >= 0) {
                basis.covariance().differentiate(posterior.lengthsOf(draw, 1, 0), which, packed);
                gradient[row] = byCaptured * basis.captured(packed);
            }
        }
        return gradient;
    }

    /** What one measurement differs by from the field of some inputs. */
    public double residual(int k, double[] draw) {
        return targets[k] - Dense.dot(slopes[k], 0, draw, slopes[k].length);
    }
}
