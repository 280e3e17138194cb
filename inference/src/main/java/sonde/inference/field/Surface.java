package sonde.inference.field;

import java.util.Arrays;

/**
 * The ground of a section: straight between its points, and level beyond the first and the last.
 *
 * @param x increasing
 * @param z the depth at each
 */
public record Surface(double[] x, double[] z) {
    /** The depth of the ground at a place. */
    public double depthAt(double place) {
        int found = Arrays.binarySearch(x, place + 0.0);
        if (found >= 0) {
            return z[found];
        }
        int next = -found - 1;
        if (next == 0 || next == x.length) {
            return z[Math.min(next, x.length - 1)];
        }
        return z[next - 1] + (z[next] - z[next - 1]) * (place - x[next - 1]) / (x[next] - x[next - 1]);
    }

    /**
     * The first active row of a column of cells: the first whose centre is not above the ground. The last row is always
     * active.
     */
    public int firstActiveRow(Axis across, Axis down, int column) {
        double row = Math.ceil(down.position(depthAt(across.centre(column))) - 0.5);
        return (int) Math.max(0, Math.min(row, down.cells() - 1));
    }
}
