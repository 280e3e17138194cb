package sonde.inference.linalg;

import static sonde.inference.linalg.Tiles.ROWS;
import static sonde.inference.linalg.Tiles.WIDTH;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.hipparchus.util.FastMath;
import sonde.inference.lanes.KernelPath;

/** The lower Cholesky factor L of a dense matrix. Its storage is reused by the next factorisation. */
public final class Cholesky {
    private final Tiles tiles;
    /** Eight rows each, up to the diagonal; the identity fills the last. */
    private final List<double[]> panels = new ArrayList<>();

    private int size;

    /** Gives a symmetric matrix, one row after another. */
    @FunctionalInterface
    public interface Rows {
        /** The entries up to the diagonal, in an array that may be reused. */
        double[] row(int index);
    }

    public Cholesky(KernelPath path) {
        this(Tiles.of(path));
    }

    private Cholesky(Tiles tiles) {
        this.tiles = tiles;
    }

    /** Nothing unless the matrix is positive definite. */
    public static Optional<Cholesky> of(KernelPath path, double[][] symmetric) {
        return Optional.of(new Cholesky(path))
                .filter(factor -> factor.factorise(symmetric.length, row -> symmetric[row]));
    }

    /** The same for a row-major matrix, of which it reads the lower triangle. */
    public static Optional<Cholesky> of(KernelPath path, double[] symmetric, int size) {
        double[] entries = new double[size];
        return Optional.of(new Cholesky(path))
                .filter(factor -> factor.factorise(size, row -> {
                    System.arraycopy(symmetric, row * size, entries, 0, row + 1);
                    return entries;
                }));
    }

    /** False unless the matrix is positive definite. */
    public boolean factorise(int order, Rows rows) {
        size = order;
        double[] sums = new double[ROWS * WIDTH];
        for (int first = 0; first < size; first += WIDTH) {
            double[] panel = load(first, rows);
            for (int column = 0; column < first + WIDTH; column += ROWS) {
                Arrays.fill(sums, 0);
                tiles.add(panels.get(column / WIDTH), column % WIDTH, panel, 0, column, sums);
                if (!finish(panel, first, column, sums)) {
                    return false;
                }
            }
        }
        return true;
    }

    /** As {@link #factorise}; a matrix that is not positive definite gets a factor whose every result is NaN. */
    public Cholesky factoriseOrNan(int order, Rows rows) {
        if (!factorise(order, rows)) {
            for (int first = 0; first < size; first += WIDTH) {
                Arrays.fill(load(first, rows), Double.NaN);
            }
        }
        return this;
    }

    private double[] load(int first, Rows rows) {
        if (panels.size() == first / WIDTH) {
            panels.add(new double[(first + WIDTH) * WIDTH]);
        }
        double[] panel = panels.get(first / WIDTH);
        Arrays.fill(panel, 0);
        for (int c = 0; c < WIDTH; c++) {
            if (first + c >= size) {
                panel[(first + c) * WIDTH + c] = 1;
                continue;
            }
            double[] row = rows.row(first + c);
            for (int k = 0; k <= first + c; k++) {
                panel[k * WIDTH + c] = row[k];
            }
        }
        return panel;
    }

    /** Completes four columns of a panel, given what the columns before them take away. */
    private boolean finish(double[] panel, int first, int from, double[] sums) {
        double[] upper = panels.get(from / WIDTH);
        for (int column = from; column < from + ROWS; column++) {
            int at = column * WIDTH;
            int place = column % WIDTH;
            for (int c = 0; c < WIDTH; c++) {
                panel[at + c] -= sums[(column - from) * WIDTH + c];
            }
            for (int k = from * WIDTH; k < at; k += WIDTH) {
                double factor = upper[k + place];
                for (int c = 0; c < WIDTH; c++) {
                    panel[at + c] -= factor * panel[k + c];
                }
            }
            double pivot = column < first ? upper[at + place] : Math.sqrt(panel[at + place]);
            if (!(pivot > 0 && pivot < Double.POSITIVE_INFINITY)) {
                return false;
            }
            double reciprocal = 1 / pivot;
            for (int c = 0; c < WIDTH; c++) {
                panel[at + c] *= reciprocal;
            }
            if (column >= first) {
                Arrays.fill(panel, at, at + place, 0);
            }
        }
        return true;
    }

    /** The matrix's inverse times a vector. */
    public double[] solve(double[] vector) {
        return back(forward(vector));
    }

    /** L⁻¹ times a vector. */
    public double[] forward(double[] vector) {
        double[] x = new double[size];
        double[] sums = new double[WIDTH];
        for (int first = 0; first < size; first += WIDTH) {
            double[] panel = panels.get(first / WIDTH);
            Arrays.fill(sums, 0);
            for (int c = 0; c < WIDTH; c += ROWS) {
                dotFour(panel, c, x, first, sums);
            }
            for (int row = first; row < Math.min(first + WIDTH, size); row++) {
                x[row] = (vector[row] - sums[row - first]) / panel[row * WIDTH + row - first];
                for (int c = 0; c < WIDTH; c++) {
                    sums[c] += panel[row * WIDTH + c] * x[row];
                }
            }
        }
        return x;
    }

    private static void dotFour(double[] panel, int c, double[] x, int count, double[] sums) {
        double sum0 = 0;
        double sum1 = 0;
        double sum2 = 0;
        double sum3 = 0;
        for (int k = 0; k < count; k++) {
            int at = k * WIDTH + c;
            sum0 += panel[at] * x[k];
            sum1 += panel[at + 1] * x[k];
            sum2 += panel[at + 2] * x[k];
            sum3 += panel[at + 3] * x[k];
        }
        sums[c] = sum0;
        sums[c + 1] = sum1;
        sums[c + 2] = sum2;
        sums[c + 3] = sum3;
    }

    /** L⁻ᵀ times a vector. */
    public double[] back(double[] vector) {
        double[] x = Arrays.copyOf(vector, (size + WIDTH - 1) / WIDTH * WIDTH);
        for (int first = x.length - WIDTH; first >= 0; first -= WIDTH) {
            double[] panel = panels.get(first / WIDTH);
            for (int c = WIDTH - 1; c >= 0; c--) {
                int at = (first + c) * WIDTH;
                for (int later = c + 1; later < WIDTH; later++) {
                    x[first + c] -= panel[at + later] * x[first + later];
                }
                x[first + c] /= panel[at + c];
            }
            eliminate(panel, first, x);
        }
        return Arrays.copyOf(x, size);
    }

    private static void eliminate(double[] panel, int first, double[] x) {
        double[] known = Arrays.copyOfRange(x, first, first + WIDTH);
        for (int k = 0; k < first; k++) {
            int at = k * WIDTH;
            x[k] -= (panel[at] * known[0]
                            + panel[at + 1] * known[1]
                            + panel[at + 2] * known[2]
                            + panel[at + 3] * known[3])
                    + (panel[at + 4] * known[4]
                            + panel[at + 5] * known[5]
                            + panel[at + 6] * known[6]
                            + panel[at + 7] * known[7]);
        }
    }

    /** L times a vector. */
    public double[] times(double[] vector) {
        double[] x = Arrays.copyOf(vector, (size + WIDTH - 1) / WIDTH * WIDTH);
        double[] sums = new double[WIDTH];
        for (int first = x.length - WIDTH; first >= 0; first -= WIDTH) {
            for (int c = 0; c < WIDTH; c += ROWS) {
                dotFour(panels.get(first / WIDTH), c, x, first + WIDTH, sums);
            }
            System.arraycopy(sums, 0, x, first, WIDTH);
        }
        return Arrays.copyOf(x, size);
    }

    /** Lᵀ times a vector. */
    public double[] transposedTimes(double[] vector) {
        double[] x = Arrays.copyOf(vector, (size + WIDTH - 1) / WIDTH * WIDTH);
        double[] product = new double[size];
        for (int first = 0; first < size; first += WIDTH) {
            double[] panel = panels.get(first / WIDTH);
            for (int k = 0; k < Math.min(first + WIDTH, size); k++) {
                product[k] += Dense.dot(panel, k * WIDTH, x, first, WIDTH);
            }
        }
        return product;
    }

    /** The triangular matrix L + I. */
    public Cholesky plusIdentity() {
        Cholesky sum = new Cholesky(tiles);
        sum.size = size;
        panels.forEach(panel -> sum.panels.add(panel.clone()));
        for (int row = 0; row < size; row++) {
            sum.panels.get(row / WIDTH)[row * WIDTH + row % WIDTH] += 1;
        }
        return sum;
    }

    /** L, row-major. */
    public double[] toMatrix() {
        double[] matrix = new double[size * size];
        for (int row = 0; row < size; row++) {
            double[] panel = panels.get(row / WIDTH);
            for (int k = 0; k <= row; k++) {
                matrix[row * size + k] = panel[k * WIDTH + row % WIDTH];
            }
        }
        return matrix;
    }

    /** The columns of L. */
    public double[][] columns() {
        double[][] columns = new double[size][size];
        for (int first = 0; first < size; first += WIDTH) {
            double[] panel = panels.get(first / WIDTH);
            int count = Math.min(WIDTH, size - first);
            for (int k = 0; k < first + count; k++) {
                System.arraycopy(panel, k * WIDTH, columns[k], first, count);
            }
        }
        return columns;
    }

    /** The log determinant of the matrix that was factorised, L Lᵀ. */
    public double logDeterminant() {
        double sum = 0;
        for (int row = 0; row < size; row++) {
            sum += 2 * FastMath.log(panels.get(row / WIDTH)[row * WIDTH + row % WIDTH]);
        }
        return sum;
    }

    /** The factor as one array, for {@link #restore}. */
    public double[] toArray() {
        return panels.stream()
                .limit((size + WIDTH - 1) / WIDTH)
                .flatMapToDouble(Arrays::stream)
                .toArray();
    }

    public static Cholesky restore(KernelPath path, int size, double[] values) {
        Cholesky factor = new Cholesky(path);
        factor.size = size;
        for (int at = 0, length = WIDTH * WIDTH; at < values.length; at += length, length += WIDTH * WIDTH) {
            factor.panels.add(Arrays.copyOfRange(values, at, at + length));
        }
        return factor;
    }
}
