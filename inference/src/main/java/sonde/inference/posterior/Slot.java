package sonde.inference.posterior;

import java.util.List;

/**
 * Where a scalar's value is found.
 *
 * @param row its row in a draw, or -1 if it is not sampled
 * @param fixed its value if it is fixed; NaN if it is sampled or left out
 */
public record Slot(int row, double fixed) {
    public static double[] valuesOf(List<Slot> slots, double[] block, int lanes, int lane) {
        double[] values = new double[slots.size()];
        for (int i = 0; i < values.length; i++) {
            values[i] = slots.get(i).of(block, lanes, lane);
        }
        return values;
    }

    public boolean isSampled() {
        return row >= 0;
    }

    public double of(double[] block, int lanes, int lane) {
        return row < 0 ? fixed : block[row * lanes + lane];
    }

    public double of(double[] draw) {
        return of(draw, 1, 0);
    }

    /** Adds to this scalar's entry in one lane of a block, if it has one. */
    public void add(double[] block, int lanes, int lane, double term) {
        if (row >= 0) {
            block[row * lanes + lane] += term;
        }
    }
}
