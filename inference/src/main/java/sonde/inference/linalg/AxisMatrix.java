package sonde.inference.linalg;

import java.util.Arrays;
import java.util.List;
import java.util.function.BiConsumer;
import sonde.inference.lanes.LaneKernels;

/**
 * A matrix that acts along one index of an array that has several.
 *
 * @param values row-major
 */
public record AxisMatrix(double[] values, int columns) {
    public int rows() {
        return values.length / columns;
    }

    /** Multiplies along the index whose entries are {@code inner} apart. */
    public double[] times(LaneKernels kernels, double[] array, int inner) {
        return bySlab(
                array,
                columns * inner,
                rows() * inner,
                (slab, out) -> kernels.multiply(values, columns, slab, out, inner));
    }

    public double[] transposedTimes(LaneKernels kernels, double[] array, int inner) {
        return bySlab(array, rows() * inner, columns * inner, (slab, out) -> {
            Arrays.fill(out, 0);
            kernels.addTransposed(values, columns, slab, out, inner);
        });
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

    private static double[] bySlab(double[] array, int before, int after, BiConsumer<double[], double[]> product) {
        double[] out = new double[after];
        if (array.length == before) {
            product.accept(array, out);
            return out;
        }
        double[] slab = new double[before];
        double[] result = new double[array.length / before * after];
        for (int k = 0; k * before < array.length; k++) {
            System.arraycopy(array, k * before, slab, 0, before);
            product.accept(slab, out);
            System.arraycopy(out, 0, result, k * after, after);
        }
        return result;
    }
}
