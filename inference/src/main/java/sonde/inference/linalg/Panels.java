package sonde.inference.linalg;

import static sonde.inference.linalg.Tiles.ROWS;
import static sonde.inference.linalg.Tiles.WIDTH;

import java.util.Arrays;
import sonde.inference.Parallel;
import sonde.inference.lanes.KernelPath;

/** An immutable matrix, packed eight rows to a panel for products with many vectors. */
public final class Panels {
    /** So many vectors stay in the second cache while the matrix streams past, and so many entries of them in the first. */
    private static final int VECTORS_AT_ONCE = 32;

    private static final int ENTRIES_AT_ONCE = 256;
    private final Tiles tiles;
    private final int rows;
    private final int columns;
    private final double[][] panels;

    /** Gives one entry of a matrix. */
    @FunctionalInterface
    public interface Entries {
        double at(int row, int column);
    }

    public Panels(KernelPath path, int rows, int columns, Entries entries) {
        this.tiles = Tiles.of(path);
        this.rows = rows;
        this.columns = columns;
        this.panels = new double[(rows + WIDTH - 1) / WIDTH][columns * WIDTH];
        for (int row = 0; row < rows; row++) {
            for (int column = 0; column < columns; column++) {
                panels[row / WIDTH][column * WIDTH + row % WIDTH] = entries.at(row, column);
            }
        }
    }

    /** This matrix times each of some vectors. */
    public double[][] times(double[][] vectors) {
        double[][] products = new double[vectors.length][rows];
        addTimes(vectors, 0, products, 0);
        return products;
    }

    /** Adds this matrix times the entries of each vector from {@code from} to those of its sum from {@code to}. */
    public void addTimes(double[][] vectors, int from, double[][] sums, int to) {
        for (int first = 0; first < vectors.length; first += VECTORS_AT_ONCE) {
            int count = Math.min(VECTORS_AT_ONCE, vectors.length - first);
            double[][] packed = new double[(count + WIDTH - 1) / WIDTH][columns * WIDTH];
            for (int v = 0; v < count; v++) {
                pack(vectors[first + v], from, packed[v / WIDTH], v % WIDTH);
            }
            accumulate(packed, panels.length, Arrays.copyOfRange(sums, first, first + count), to);
        }
    }

    private void pack(double[] vector, int from, double[] panel, int place) {
        for (int k = 0; k < columns; k++) {
            panel[k * WIDTH + place] = vector[from + k];
        }
    }

    /** Adds this matrix times its transpose to a symmetric one. */
    public void addSquare(double[][] symmetric, Parallel parallel) {
        parallel.forEach((rows + VECTORS_AT_ONCE - 1) / VECTORS_AT_ONCE, task -> {
            int first = task * VECTORS_AT_ONCE;
            int end = Math.min(first + VECTORS_AT_ONCE, rows);
            int reach = (end + WIDTH - 1) / WIDTH;
            accumulate(
                    Arrays.copyOfRange(panels, first / WIDTH, reach),
                    reach,
                    Arrays.copyOfRange(symmetric, first, end),
                    0);
        });
        for (int i = 0; i < rows; i++) {
            for (int j = 0; j < i; j++) {
                symmetric[j][i] = symmetric[i][j];
            }
        }
    }

    /** This matrix times its transpose. */
    public double[][] square(Parallel parallel) {
        double[][] square = new double[rows][rows];
        addSquare(square, parallel);
        return square;
    }

    private void accumulate(double[][] packed, int reach, double[][] sums, int to) {
        double[][] partial = new double[(sums.length + ROWS - 1) / ROWS][ROWS * WIDTH];
        for (int p = 0; p < reach; p++) {
            for (int k = 0; k < columns; k += ENTRIES_AT_ONCE) {
                for (int v = 0; v < sums.length; v += ROWS) {
                    tiles.add(
                            packed[v / WIDTH],
                            v % WIDTH,
                            panels[p],
                            k,
                            Math.min(k + ENTRIES_AT_ONCE, columns),
                            partial[v / ROWS]);
                }
            }
            unload(partial, sums, to + p * WIDTH, Math.min(WIDTH, rows - p * WIDTH));
        }
    }

    private static void unload(double[][] partial, double[][] sums, int to, int count) {
        for (int v = 0; v < sums.length; v++) {
            for (int c = 0; c < count; c++) {
                sums[v][to + c] += partial[v / ROWS][v % ROWS * WIDTH + c];
            }
        }
        for (double[] tile : partial) {
            Arrays.fill(tile, 0);
        }
    }
}
