package sonde.inference.posterior;

/** The log likelihood of blocks of predictions, and its derivatives. One thread at a time may use it. */
public final class DataDensity {
    private final Posterior posterior;
    private final Observations data;
    private final int lanes;
    private final int[] groupSizes;
    private final double[] misfits;
    private final double[] precisions;

    public DataDensity(Posterior posterior, int lanes) {
        this.posterior = posterior;
        this.data = posterior.observations();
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
        data.misfits(predictions, misfits, lanes);
        for (int c = 0; c < lanes; c++) {
            double sum = 0;
            for (int group = 0; group < groupSizes.length; group++) {
                double level = posterior.level(group).of(draws, lanes, c);
                sum += logDensity(misfits[group * lanes + c], groupSizes[group], level);
            }
            logLikelihood[c] = Double.isFinite(sum) ? sum : Double.NEGATIVE_INFINITY;
        }
    }

    /**
     * The derivatives of what {@link #evaluate} has just given for the same arguments.
     *
     * @param byPrediction receives them with respect to the fitted predictions; its other rows are left alone
     * @param byDraw they are added to its rows of hyperparameters
     */
    public void differentiate(double[] predictions, double[] draws, double[] byPrediction, double[] byDraw) {
        for (int at = 0; at < precisions.length; at++) {
            Posterior.Slot slot = posterior.level(at / lanes);
            double level = slot.of(draws, lanes, at % lanes);
            precisions[at] = 1 / (level * level);
            if (slot.row() >= 0) {
                byDraw[slot.row() * lanes + at % lanes] +=
                        (misfits[at] * precisions[at] - groupSizes[at / lanes]) / level;
            }
        }
        for (int row : data.fitted()) {
            double weight = 1 / (data.sds()[row] * data.sds()[row]);
            double value = data.values()[row];
            for (int c = 0, at = row * lanes, group = data.groups()[row] * lanes; c < lanes; c++) {
                byPrediction[at + c] = (value - predictions[at + c]) * weight * precisions[group + c];
            }
        }
    }
}
