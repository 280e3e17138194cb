package sonde.models.traveltime;

import java.util.Arrays;

/**
 * The updates that changed a time during the solve of one {@link ShotGroup}, in order. The adjoint reads it backwards and
 * leaves it as it is, so any number of adjoints may follow one solve.
 */
final class Tape {
    // The entries of a lane that took no wave through the cell. They are greater than any difference of times.
    static final double ALONG_ROW = 1e200;
    static final double ALONG_COLUMN = 2e200;
    static final double UNCHANGED = 3e200;

    int size;
    int[] steps = new int[0];

    /** By update and then lane: the difference d of {@link Stencil} for a wave through the cell, or one of the codes. */
    double[] entries = new double[0];

    /** Makes room for so many more updates. */
    void reserve(int more) {
        if (size + more > steps.length) {
            steps = Arrays.copyOf(steps, size + size / 4 + more);
            entries = Arrays.copyOf(entries, steps.length * ShotGroup.LANES);
        }
    }

    long bytes() {
        return 4L * steps.length + 8L * entries.length;
    }
}
