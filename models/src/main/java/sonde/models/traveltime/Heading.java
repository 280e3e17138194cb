package sonde.models.traveltime;

/** One of the four quadrants into which a wave can travel: each of x and z is 1 or -1. */
record Heading(int index, int x, int z) {
    static final int COUNT = 4;

    private static final Heading[] ALL = {
        new Heading(0, 1, 1), new Heading(1, -1, 1), new Heading(2, 1, -1), new Heading(3, -1, -1)
    };

    static Heading of(int index) {
        return ALL[index];
    }

    static int x(int index) {
        return 1 - 2 * (index & 1);
    }

    static int z(int index) {
        return 1 - (index & 2);
    }

    /** From a node to the cell that a wave with this heading crosses to reach it. Nodes are numbered down each column. */
    static int cellOffset(int index, int rows) {
        return ((index & 1) - 1) * rows + (index >> 1) - 1;
    }
}
