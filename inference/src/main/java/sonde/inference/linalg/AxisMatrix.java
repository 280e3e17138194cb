package sonde.inference.linalg;

import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import sonde.inference.lanes.LaneKernels;

/** A matrix that acts along one index of an array that has several. Any thread may use it. */
public final class AxisMatrix {
    /** Entries that are fewer apart than this fill no vector, so the vectors run along the matrix instead. */
    private static final int NARROW = 8;

    private final double[] values;
    private final int columns;
    private volatile @Nullable AxisMatrix transposed;

    /** Takes its entries row by row. */
    public AxisMatrix(double[] values, int columns) {
        this.values = values;
        this.columns = columns;
    }

    public double[] values() {
        return values;
    }

    public int rows() {
        return values.length / columns;
    }

    public AxisMatrix transposed() {
        AxisMatrix known = transposed;
        if (known == null) {
            double[] entries = new double[values.length];
            int rows = rows();
            for (int row = 0; row < rows; row++) {
                for (int column = 0; column < columns; column++) {
                    entries[column * rows + row] = values[row * columns + column];
                }
            }
            known = new AxisMatrix(entries, rows);
            known.transposed = this;
            transposed = known;
        }
        return known;
    }

    /** Multiplies along the index whose entries are {@code inner} apart. */
    public double[] times(LaneKernels kernels, double[] array, int inner) {
        int before = columns * inner;
        int after = rows() * inner;
        double[] result = new double[array.length / before * after];
        if (inner < NARROW) {
            timesNarrow(kernels, array, inner, result);
        } else if (array.length == before) {
            kernels.multiply(values, columns, array, result, inner);
        } else {
            double[] out = new double[after];
            for (int k = 0; k * before < array.length; k++) {
                kernels.multiply(values, columns, Arrays.copyOfRange(array, k * before, (k + 1) * before), out, inner);
                System.arraycopy(out, 0, result, k * after, after);
            }
        }
        return result;
    }

    private void timesNarrow(LaneKernels kernels, double[] array, int inner, double[] result) {
        double[] byColumn = transposed().values;
        double[] weights = new double[columns];
        double[] out = new double[rows()];
        for (int slab = 0; slab * columns * inner < array.length; slab++) {
            for (int c = 0; c < inner; c++) {
                for (int k = 0; k < columns; k++) {
                    weights[k] = array[(slab * columns + k) * inner + c];
                }
                kernels.combineRows(weights, 0, columns, byColumn, out.length, out);
                for (int row = 0; row < out.length; row++) {
                    result[(slab * out.length + row) * inner + c] = out[row];
                }
            }
        }
    }

    /** Multiplies along every index in turn, the fastest first, of an array with some lanes. */
    public static double[] timesEach(List<AxisMatrix> matrices, LaneKernels kernels, double[] array, int lanes) {
        double[] result = array;
        int inner = lanes;
        for (AxisMatrix matrix : matrices) {
            result = matrix.times(kernels, result, inner);
            inner *= matrix.rows();
        }
        return result;
    }
}
