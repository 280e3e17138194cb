package sonde.inference.snesim;

/** The cells of a box along its three axes, numbered with the first fastest. */
public record Extent(int columns, int rows, int layers) {
    /** Takes from one to three counts. */
    public static Extent of(int... counts) {
        return new Extent(counts[0], counts.length > 1 ? counts[1] : 1, counts.length > 2 ? counts[2] : 1);
    }

    public long cells() {
        return (long) columns * rows * layers;
    }

    /** The axes along which there is more than one cell. */
    public int dimensions() {
        return layers > 1 ? 3 : rows > 1 ? 2 : 1;
    }

    int[] counts() {
        return new int[] {columns, rows, layers};
    }

    int[] place(int cell) {
        return new int[] {cell % columns, cell / columns % rows, cell / columns / rows};
    }

    /** The cell at an offset from a place, or -1 outside the box. */
    int cell(int[] place, int[] offset) {
        int x = place[0] + offset[0];
        int y = place[1] + offset[1];
        int z = place[2] + offset[2];
        return x < 0 || y < 0 || z < 0 || x >= columns || y >= rows || z >= layers ? -1 : (z * rows + y) * columns + x;
    }

    /** As in {@code 32x32}. */
    public String label() {
        return columns + "x" + rows + (layers > 1 ? "x" + layers : "");
    }
}
