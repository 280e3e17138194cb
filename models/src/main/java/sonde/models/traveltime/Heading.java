package sonde.models.traveltime;

/** The four ways in which a sweep crosses a mesh. */
enum Heading {
    RIGHT_DOWN(1, 1),
    LEFT_DOWN(-1, 1),
    RIGHT_UP(1, -1),
    LEFT_UP(-1, -1);

    final int x;
    final int z;

    Heading(int x, int z) {
        this.x = x;
        this.z = z;
    }

    /** From a node to the cell that a wave with this heading crosses to reach it. */
    int cellOffset(int columns) {
        return (x > 0 ? -1 : 0) + (z > 0 ? -columns : 0);
    }
}
