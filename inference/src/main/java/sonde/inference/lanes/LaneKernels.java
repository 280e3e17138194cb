package sonde.inference.lanes;

/** The general hot loops, in plain Java. {@link VectorKernels} overrides them, and leaves its ragged ends to these. */
public class LaneKernels {
    /** Beyond this, exp saturates: far outside any physical field, and short of overflow. */
    static final double EXP_LIMIT = 700;
    /** Adding 1.5 × 2⁵² rounds a double to an integer, and leaves that integer in its low bits. */
    static final double ROUNDER = 0x1.8p52;

    static final double LOG2_E = 0x1.71547652b82fep0;
    static final double LN2_HIGH = 0x1.62e42feep-1;
    static final double LN2_LOW = 0x1.a39ef35793c76p-33;
    /** 1/k! from k = 12 down to 0: within ln(2)/2 of zero, the next term is below 2e-16. */
    static final double[] EXP_SERIES = expSeries();

    LaneKernels() {}

    private static double[] expSeries() {
        double[] series = new double[13];
        double factorial = 1;
        for (int k = 0; k < series.length; k++) {
            factorial *= Math.max(k, 1);
            series[series.length - 1 - k] = 1 / factorial;
        }
        return series;
    }

    /** Sets {@code out} to a row-major matrix, the same for all lanes, times the first rows of a block. */
    public void multiply(double[] matrix, int columns, double[] block, double[] out, int lanes) {
        multiplyLanes(matrix, columns, block, out, lanes, 0);
    }

    static void multiplyLanes(double[] matrix, int columns, double[] block, double[] out, int lanes, int first) {
        for (int row = 0; row * columns < matrix.length; row++) {
            for (int c = first; c < lanes; c++) {
                double sum = 0;
                for (int k = 0; k < columns; k++) {
                    sum += matrix[row * columns + k] * block[k * lanes + c];
                }
                out[row * lanes + c] = sum;
            }
        }
    }

    /** Adds to the first rows of {@code out} the transpose of a row-major matrix times a block. */
    public void addTransposed(double[] matrix, int columns, double[] block, double[] out, int lanes) {
        addTransposedLanes(matrix, columns, block, out, lanes, 0);
    }

    static void addTransposedLanes(double[] matrix, int columns, double[] block, double[] out, int lanes, int first) {
        int rows = matrix.length / columns;
        for (int column = 0; column < columns; column++) {
            for (int c = first; c < lanes; c++) {
                double sum = 0;
                for (int k = 0; k < rows; k++) {
                    sum += matrix[k * columns + column] * block[k * lanes + c];
                }
                out[column * lanes + c] += sum;
            }
        }
    }

    /** Sets each lane {@code c} of {@code out} to the sum over k of a[aAt + k·aStep + c] × b[bAt + k·bStep + c]. */
    public void dot(double[] a, int aAt, int aStep, double[] b, int bAt, int bStep, int count, double[] out) {
        for (int c = 0; c < out.length; c++) {
            out[c] = dotOne(a, aAt + c, aStep, b, bAt + c, bStep, count);
        }
    }

    static double dotOne(double[] a, int aAt, int aStep, double[] b, int bAt, int bStep, int count) {
        double sum = 0;
        for (int k = 0; k < count; k++) {
            sum += a[aAt + k * aStep] * b[bAt + k * bStep];
        }
        return sum;
    }

    /** Replaces each value by its exponential, to two units in the last place. */
    public void exp(double[] values) {
        expFrom(values, 0);
    }

    static void expFrom(double[] values, int first) {
        for (int i = first; i < values.length; i++) {
            double x = Math.min(Math.max(values[i], -EXP_LIMIT), EXP_LIMIT);
            double rounded = x * LOG2_E + ROUNDER;
            double twos = rounded - ROUNDER;
            double rest = x - twos * LN2_HIGH - twos * LN2_LOW;
            double sum = EXP_SERIES[0];
            for (int k = 1; k < EXP_SERIES.length; k++) {
                sum = sum * rest + EXP_SERIES[k];
            }
            values[i] = sum * Double.longBitsToDouble((Double.doubleToRawLongBits(rounded) + 1023) << 52);
        }
    }

    /** Sets {@code count} entries of {@code out} to the products of as many of {@code a} and {@code b}. */
    public void product(double[] a, int aAt, double[] b, int bAt, double[] out, int outAt, int count) {
        for (int i = 0; i < count; i++) {
            out[outAt + i] = a[aAt + i] * b[bAt + i];
        }
    }

    /** As {@link #product}, but adds to {@code out}. */
    public void addProduct(double[] a, int aAt, double[] b, int bAt, double[] out, int outAt, int count) {
        for (int i = 0; i < count; i++) {
            out[outAt + i] += a[aAt + i] * b[bAt + i];
        }
    }
}
