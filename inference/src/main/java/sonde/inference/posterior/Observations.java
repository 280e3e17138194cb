package sonde.inference.posterior;

import java.util.Arrays;
import java.util.Collections;
import java.util.List;

/**
 * The data and their noise. Row i has the scale {@code sds[i]} times the level of its group: the standard deviation of a
 * Gaussian, or the scale of a Student-t.
 *
 * @param values NaN where a row that is not fitted has none
 * @param sds 1 where the data state none
 * @param groups each row's index in {@code levels}; -1 for a row that is not fitted and whose group has no level
 * @param fitted the rows that the likelihood counts
 * @param shapes of each group's noise
 */
public record Observations(
        double[] values, double[] sds, int[] groups, int[] fitted, List<Parameter> levels, List<NoiseShape> shapes) {
    private static final int REWEIGHINGS = 30;

    /** With Gaussian noise. */
    public Observations(double[] values, double[] sds, int[] groups, int[] fitted, List<Parameter> levels) {
        this(values, sds, groups, fitted, levels, Collections.nCopies(levels.size(), NoiseShape.GAUSSIAN));
    }

    public int rows() {
        return values.length;
    }

    public boolean hasUnfitted() {
        return fitted.length < values.length;
    }

    public boolean isGaussian() {
        return shapes.stream().allMatch(NoiseShape::isGaussian);
    }

    /** The fitted rows in each group. */
    public int[] groupSizes() {
        int[] sizes = new int[levels.size()];
        for (int row : fitted) {
            sizes[groups[row]]++;
        }
        return sizes;
    }

    /** Sets each group's sum of squared residuals, each over its own {@code sds}. Both arrays are blocks. */
    public void misfits(double[] predictions, double[] misfits, int lanes) {
        Arrays.fill(misfits, 0);
        for (int row : fitted) {
            double weight = 1 / sds[row];
            double value = values[row];
            for (int c = 0, from = row * lanes, to = groups[row] * lanes; c < lanes; c++) {
                double residual = (value - predictions[from + c]) * weight;
                misfits[to + c] += residual * residual;
            }
        }
    }

    private double score(int row, double[] predictions, double[] atLevels) {
        return (values[row] - predictions[row]) / (sds[row] * atLevels[groups[row]]);
    }

    /** Of one field's predictions at some noise levels, up to a constant. */
    public double logLikelihood(double[] predictions, double[] atLevels) {
        int[] sizes = groupSizes();
        double sum = 0;
        for (int group = 0; group < sizes.length; group++) {
            sum -= sizes[group] * StrictMath.log(atLevels[group]);
        }
        for (int row : fitted) {
            sum += shapes.get(groups[row]).logDensity(score(row, predictions, atLevels));
        }
        return sum;
    }

    /** Each fitted row's {@link NoiseShape#weight}, by row. */
    public double[] weights(double[] predictions, double[] atLevels) {
        double[] weights = new double[rows()];
        for (int row : fitted) {
            weights[row] = shapes.get(groups[row]).weight(score(row, predictions, atLevels));
        }
        return weights;
    }

    /** The noise levels under which one field's predictions are likeliest, within the bulk of their priors. */
    public double[] bestLevels(double[] predictions) {
        int[] sizes = groupSizes();
        double[] best = new double[sizes.length];
        for (int round = 0, rounds = isGaussian() ? 1 : REWEIGHINGS; round < rounds; round++) {
            double[] misfits = new double[sizes.length];
            for (int row : fitted) {
                double residual = (values[row] - predictions[row]) / sds[row];
                int group = groups[row];
                misfits[group] += residual
                        * residual
                        * (best[group] > 0 ? shapes.get(group).weight(residual / best[group]) : 1);
            }
            Arrays.setAll(
                    best,
                    group -> levels.get(group).prior().clamp(Math.sqrt(misfits[group] / Math.max(sizes[group], 1))));
        }
        return best;
    }
}
