package sonde.inference.snesim;

import java.util.Arrays;

/**
 * A training image.
 *
 * @param facies each cell's, as an index into the codes
 * @param codes the numbers by which the user knows the facies, ascending
 */
public record Image(Extent extent, byte[] facies, double[] codes) {
    public static final int MAX_FACIES = 16;

    /** Takes each cell's code. */
    public static Image of(Extent extent, double[] values) {
        double[] codes = Arrays.stream(values)
                .map(value -> value + 0.0)
                .distinct()
                .sorted()
                .toArray();
        byte[] facies = new byte[values.length];
        for (int cell = 0; cell < values.length; cell++) {
            facies[cell] = (byte) Arrays.binarySearch(codes, values[cell] + 0.0);
        }
        return new Image(extent, facies, codes);
    }

    /** Each facies' share of the cells. */
    public double[] proportions() {
        double[] counts = new double[codes.length];
        for (byte kind : facies) {
            counts[kind]++;
        }
        return Arrays.stream(counts).map(count -> count / facies.length).toArray();
    }
}
