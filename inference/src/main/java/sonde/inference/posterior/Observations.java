package sonde.inference.posterior;

import java.util.Arrays;

/**
 * The observed values.
 *
 * @param values NaN where a row that is not fitted has none
 * @param fitted the rows that the likelihood counts, ascending
 */
public record Observations(double[] values, int[] fitted) {
    public int rows() {
        return values.length;
    }

    public boolean hasUnfitted() {
        return fitted.length < values.length;
    }

    /** Whether every fitted row of one field's predictions is finite. */
    public boolean isSolved(double[] predictions) {
        return Arrays.stream(fitted).allMatch(row -> Double.isFinite(predictions[row]));
    }

    /** Sets the fitted rows of a block to the observed values less the predictions, which start at {@code firstRow}. */
    public void residuals(double[] predictions, int firstRow, int lanes, double[] residuals) {
        for (int row : fitted) {
            double value = values[row];
            for (int c = 0, from = (firstRow + row) * lanes, to = row * lanes; c < lanes; c++) {
                residuals[to + c] = value - predictions[from + c];
            }
        }
    }

    /** For one field; zero in the rows that are not fitted. */
    public double[] residuals(double[] predictions, int firstRow) {
        double[] residuals = new double[rows()];
        residuals(predictions, firstRow, 1, residuals);
        return residuals;
    }
}
