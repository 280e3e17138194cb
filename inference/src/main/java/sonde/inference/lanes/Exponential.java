package sonde.inference.lanes;

import java.util.stream.IntStream;

/**
 * exp(x) as a power of two, a tabulated fraction of one, and a short series. It has no vector twin, since Java 17 does not
 * reliably compile the Vector API's moves between doubles and their bits.
 */
public final class Exponential {
    /** Beyond this it saturates: far outside any physical field, and short of overflow. */
    private static final double LIMIT = 700;

    private static final int BITS = 8;
    private static final int PARTS = 1 << BITS;

    /** Adding 1.5 × 2⁵² rounds a double to an integer, and leaves that integer in its low bits. */
    private static final double ROUNDER = 0x1.8p52;

    private static final double PARTS_PER_UNIT = PARTS * 0x1.71547652b82fep0;

    /** ln(2) over the parts, as a sum whose first term has room to be multiplied exactly. */
    private static final double PART_HIGH = 0x1.62e42feep-1 / PARTS;

    private static final double PART_LOW = 0x1.a39ef35793c76p-33 / PARTS;

    private static final long[] FRACTIONS = IntStream.range(0, PARTS)
            .mapToLong(part -> Double.doubleToRawLongBits(StrictMath.pow(2, (double) part / PARTS)))
            .toArray();

    private Exponential() {}

    /** Replaces each value by its exponential, to two units in the last place. */
    public static void apply(double[] values) {
        for (int i = 0; i < values.length; i++) {
            double x = values[i] > LIMIT ? LIMIT : values[i] < -LIMIT ? -LIMIT : values[i];
            double rounded = x * PARTS_PER_UNIT + ROUNDER;
            double parts = rounded - ROUNDER;
            double rest = x - parts * PART_HIGH - parts * PART_LOW;
            long whole = Double.doubleToRawLongBits(rounded);
            double power = Double.longBitsToDouble(FRACTIONS[(int) whole & (PARTS - 1)] + (whole >> BITS << 52));
            // The next term is below 4e-17.
            values[i] = power + power * (rest + rest * rest * (0.5 + rest * (1.0 / 6 + rest * (1.0 / 24))));
        }
    }
}
