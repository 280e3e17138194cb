package sonde.inference.posterior;

import java.util.Arrays;
import sonde.inference.lanes.Blocks;

/** The log likelihood of blocks of predictions, and its derivatives. One thread at a time may use it. */
public final class DataDensity {
    private final Posterior posterior;
    private final Observations data;
    private final boolean gaussian;
    private final int lanes;
    private final int[] groupSizes;
    private final double[] misfits;
    private final double[] precisions;

    public DataDensity(Posterior posterior, int lanes) {
        this.posterior = posterior;
        this.data = posterior.observations();
        this.gaussian = data.isGaussian();
        this.lanes = lanes;
        this.groupSizes = data.groupSizes();
        this.misfits = new double[groupSizes.length * lanes];
        this.precisions = new double[misfits.length];
    }

    /** The Gaussian log likelihood of one group, up to a constant. */
    public static double logDensity(double misfit, int size, double level) {
        return -size * StrictMath.log(level) - 0.5 * misfit / (level * level);
    }

    /** Sets each lane's log likelihood: minus infinity where a fitted prediction is not finite. */
    public void evaluate(double[] predictions, double[] draws, double[] logLikelihood) {
        if (gaussian) {
            data.misfits(predictions, misfits, lanes);
        }
        for (int c = 0; c < lanes; c++) {
            double sum = gaussian
                    ? ofMisfits(draws, c)
                    : data.logLikelihood(
                            Blocks.lane(predictions, lanes, c, 0, data.rows()), posterior.levelsOf(draws, lanes, c));
            logLikelihood[c] = Double.isFinite(sum) ? sum : Double.NEGATIVE_INFINITY;
        }
    }

    private double ofMisfits(double[] draws, int lane) {
        double sum = 0;
        for (int group = 0; group < groupSizes.length; group++) {
            sum += logDensity(
                    misfits[group * lanes + lane],
                    groupSizes[group],
                    posterior.level(group).of(draws, lanes, lane));
        }
        return sum;
    }

    /**
     * The derivatives of what {@link #evaluate} has just given for the same arguments.
     *
     * @param byPrediction receives them with respect to the fitted predictions; its other rows are left alone
     * @param byDraw they are added to its rows of hyperparameters
     */
    public void differentiate(double[] predictions, double[] draws, double[] byPrediction, double[] byDraw) {
        for (int at = 0; at < precisions.length; at++) {
            double level = posterior.level(at / lanes).of(draws, lanes, at % lanes);
            precisions[at] = 1 / (level * level);
        }
        for (int row : data.fitted()) {
            double weight = 1 / (data.sds()[row] * data.sds()[row]);
            double value = data.values()[row];
            for (int c = 0, at = row * lanes, group = data.groups()[row] * lanes; c < lanes; c++) {
                byPrediction[at + c] = (value - predictions[at + c]) * weight * precisions[group + c];
            }
        }
        if (!gaussian) {
            reweigh(predictions, byPrediction);
        }
        for (int at = 0; at < precisions.length; at++) {
            int row = posterior.level(at / lanes).row();
            if (row >= 0) {
                int own = row * lanes + at % lanes;
                byDraw[own] += (misfits[at] * precisions[at] - groupSizes[at / lanes]) / draws[own];
            }
        }
    }

    /** The derivatives of any noise are those of a Gaussian in which each residual has a weight. */
    private void reweigh(double[] predictions, double[] byPrediction) {
        Arrays.fill(misfits, 0);
        for (int row : data.fitted()) {
            NoiseShape shape = data.shapes().get(data.groups()[row]);
            for (int c = 0, at = row * lanes, group = data.groups()[row] * lanes; c < lanes; c++) {
                double residual = (data.values()[row] - predictions[at + c]) / data.sds()[row];
                double weight = shape.weight(residual * Math.sqrt(precisions[group + c]));
                byPrediction[at + c] *= weight;
                misfits[group + c] += weight * residual * residual;
            }
        }
    }
}
