package sonde.inference.field;

import java.util.Arrays;

/** The weights of a grid's cells in the value at a point: linear between their centres along each axis, and level beyond them. */
public record Interpolation(int[] cells, double[] weights) {
    /** A grid without axes has one cell. */
    public static Interpolation at(Grid grid, double[] point) {
        int corners = 1 << grid.axes().size();
        int[] cells = new int[corners];
        double[] weights = new double[corners];
        Arrays.fill(weights, 1);
        for (int a = 0, stride = 1;
                a < grid.axes().size();
                stride *= grid.axes().get(a++).cells()) {
            Axis axis = grid.axes().get(a);
            double position = Math.max(0, Math.min(axis.position(point[a]) - 0.5, axis.cells() - 1));
            int before = (int) position;
            for (int corner = 0; corner < corners; corner++) {
                boolean after = (corner >> a & 1) == 1;
                cells[corner] += stride * (after ? Math.min(before + 1, axis.cells() - 1) : before);
                weights[corner] *= after ? position - before : 1 - (position - before);
            }
        }
        return new Interpolation(cells, weights);
    }

    /** The value in one lane of a block. */
    public double of(double[] block, int lanes, int lane) {
        double sum = 0;
        for (int k = 0; k < cells.length; k++) {
            sum += weights[k] * block[cells[k] * lanes + lane];
        }
        return sum;
    }

    /** Adds a derivative by the value to those by the cells, in one lane of a block. */
    public void pullBack(double byValue, double[] byCell, int lanes, int lane) {
        for (int k = 0; k < cells.length; k++) {
            byCell[cells[k] * lanes + lane] += weights[k] * byValue;
        }
    }
}
