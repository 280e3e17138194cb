package sonde.inference.posterior;

import java.util.Arrays;
import java.util.List;

/**
 * The data and their Gaussian noise. Row i has the standard deviation {@code sds[i]} times the level of its group.
 *
 * @param values NaN where a row that is not fitted has none
 * @param sds 1 where the data state none
 * @param groups each row's index in {@code levels}; -1 for a row that is not fitted and whose group has no level
 * @param fitted the rows that the likelihood counts
 */
public record Observations(double[] values, double[] sds, int[] groups, int[] fitted, List<Parameter> levels) {
    public int rows() {
        return values.length;
    }

    public boolean hasUnfitted() {
        return fitted.length < values.length;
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
}
