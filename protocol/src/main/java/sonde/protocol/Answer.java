package sonde.protocol;

/**
 * What a {@link Task} gave.
 *
 * @param rows the predictions or the gradient; or the kept steps, each with its lanes' draws end to end
 * @param states the chains' states, if they ran
 */
public record Answer(double[][] rows, double[][] states, Tally tally) {
    public static Answer of(double[] row) {
        return new Answer(new double[][] {row}, new double[0][], Tally.NONE);
    }
}
