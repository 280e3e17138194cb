package sonde.models.traveltime;

import java.util.Arrays;

/**
 * The updates that changed a time during the solve of one group of shots, in order. The adjoint reads it backwards and
 * leaves it as it is, so any number of adjoints may follow one solve. Each precision adds what its adjoint needs of an update.
 */
abstract class Tape {
    int size;
    int[] steps = new int[0];

    /** Makes room for so many more updates. */
    final void reserve(int more) {
        if (size + more > steps.length) {
            steps = Arrays.copyOf(steps, size + size / 4 + more);
            growTo(steps.length);
        }
    }

    abstract void growTo(int updates);

    /** An update's entries take 64 bytes in either precision. */
    final long bytes() {
        return 68L * steps.length;
    }

    /** Of a {@link ShotGroup}. */
    static final class OfDoubles extends Tape {
        // The entries of a lane that took no wave through the cell. They are greater than any difference of times.
        static final double ALONG_ROW = 1e200;
        static final double ALONG_COLUMN = 2e200;
        static final double UNCHANGED = 3e200;

        /** By update and then lane: the difference d of {@link Stencil} for a wave through the cell, or one of the codes. */
        double[] entries = new double[0];

        @Override
        void growTo(int updates) {
            entries = Arrays.copyOf(entries, updates * ShotGroup.LANES);
        }
    }

    /** Of a {@link FloatShotGroup}. */
    static final class OfFloats extends Tape {
        // Flags in the lowest bits of an entry. A changed time came through the cell, or else along the column or the
        // row.
        static final int CHANGED = 1;
        static final int THROUGH = 2;
        static final int ALONG_COLUMN = 4;

        /** The difference lay within its limits. */
        static final int FREE = 8;

        static final int FLAGS = 15;

        /** By update and then lane: the bits of the difference d of {@link Stencil}, and the flags. */
        int[] entries = new int[0];

        @Override
        void growTo(int updates) {
            entries = Arrays.copyOf(entries, updates * FloatShotGroup.LANES);
        }
    }
}
