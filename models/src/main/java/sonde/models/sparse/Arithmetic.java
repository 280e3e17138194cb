package sonde.models.sparse;

import sonde.inference.lanes.MultiplyAdd;

/** What the 64 bits of a number in a {@link SchurComplement} mean. */
public enum Arithmetic {
    DOUBLES,

    /** Two floats, of two separate matrices. Both are solved in the time and the memory of one. */
    FLOAT_PAIRS;

    /**
     * Adding this and taking it off again rounds a tiny float to zero. The product of two such would be subnormal, which takes the
     * processor a hundred times as long. So a pair's matrices should have entries near 1.
     */
    static final float FLUSH = 0x1p-30f;

    public static double pair(double first, double second) {
        return Double.longBitsToDouble(((long) Float.floatToRawIntBits((float) second) << Integer.SIZE)
                | Integer.toUnsignedLong(Float.floatToRawIntBits((float) first)));
    }

    /** The first of a pair for an index of 0, and the second for 1. */
    public static float part(double pair, int index) {
        return Float.intBitsToFloat((int) (Double.doubleToRawLongBits(pair) >>> (index * Integer.SIZE)));
    }

    /** A value that all the matrices share. */
    double of(double value) {
        return this == DOUBLES ? value : pair(value, value);
    }

    double multiplyAdd(double a, double b, double c) {
        return this == DOUBLES
                ? MultiplyAdd.of(a, b, c)
                : pair(
                        MultiplyAdd.of(part(a, 0), part(b, 0), part(c, 0)),
                        MultiplyAdd.of(part(a, 1), part(b, 1), part(c, 1)));
    }

    double plus(double a, double b) {
        return this == DOUBLES ? a + b : pair(part(a, 0) + part(b, 0), part(a, 1) + part(b, 1));
    }

    double minus(double a, double b) {
        return this == DOUBLES ? a - b : pair(part(a, 0) - part(b, 0), part(a, 1) - part(b, 1));
    }

    double times(double a, double b) {
        return this == DOUBLES ? a * b : pair(part(a, 0) * part(b, 0), part(a, 1) * part(b, 1));
    }

    double inverseRoot(double a) {
        return this == DOUBLES
                ? 1 / Math.sqrt(a)
                : pair(1 / (float) Math.sqrt(part(a, 0)), 1 / (float) Math.sqrt(part(a, 1)));
    }

    double flushed(double a) {
        return this == DOUBLES ? a : minus(plus(a, of(FLUSH)), of(FLUSH));
    }
}
