package sonde.inference.posterior;

import java.util.stream.IntStream;
import sonde.inference.NamedArrays;

/**
 * S, the covariance of ξ at unit relative variance, as a function of the correlation lengths. It is positive definite at
 * all of them. Its matrices are lower triangles packed by rows.
 */
public interface ModeCovariance {
    /** The entries in the lower triangle of so many rows, which is also where the next row starts. */
    static int packedSize(int rows) {
        return rows * (rows + 1) / 2;
    }

    void evaluate(double[] lengths, double[] packed);

    /** The derivative of {@link #evaluate} with respect to one of the lengths. */
    void differentiate(double[] lengths, int which, double[] packed);

    /** Sets of the modes, each ascending, between which S is always zero. A mode in none is standard normal. */
    default int[][] blocks(int modes) {
        return new int[][] {IntStream.range(0, modes).toArray()};
    }

    /** That of the first modes alone. */
    ModeCovariance leading(int modes);

    /** Adds to some arrays what is needed to make it again. */
    NamedArrays into(NamedArrays arrays);
}
