package sonde.models.traveltime;

/** One of the four ways in which a sweep crosses a mesh: each of x and z is 1 or -1. */
record Heading(int index, int x, int z) {
    static final int COUNT = 4;

    private static final Heading[] ALL = {
        new Heading(0, 1, 1), new Heading(1, -1, 1), new Heading(2, 1, -1), new Heading(3, -1, -1)
    };

    static Heading of(int index) {
        return ALL[index];
    }

    /** From a node to the cell that a wave with this heading crosses to reach it. */
    int cellOffset(int columns) {
        return (x > 0 ? -1 : 0) + (z > 0 ? -columns : 0);
    }
}
