package sonde.inference.kpca;

import java.util.function.IntFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import sonde.inference.lanes.KernelPath;

/** A sparse matrix by rows, the same for all lanes. Each row is padded with zeros to a multiple of four entries. */
record SparseRows(int[] starts, int[] columns, double[] values) {
    static final int GROUP = 4;

    /** Takes each row whole. */
    static SparseRows of(int rows, IntFunction<double[]> row) {
        int[] starts = new int[rows + 1];
        IntStream.Builder columns = IntStream.builder();
        DoubleStream.Builder values = DoubleStream.builder();
        for (int i = 0; i < rows; i++) {
            double[] whole = row.apply(i);
            int count = 0;
            for (int j = 0; j < whole.length || count % GROUP != 0; j++) {
                if (j >= whole.length || whole[j] != 0) {
                    columns.add(j < whole.length ? j : 0);
                    values.add(j < whole.length ? whole[j] : 0);
                    count++;
                }
            }
            starts[i + 1] = starts[i] + count;
        }
        return new SparseRows(starts, columns.build().toArray(), values.build().toArray());
    }

    int rows() {
        return starts.length - 1;
    }

    /** Sets a block to this times another. */
    void times(double[] block, double[] out, int lanes, KernelPath path) {
        for (int c = path == KernelPath.VECTOR ? VectorRows.times(this, block, out, lanes) : 0; c < lanes; c++) {
            for (int row = 0; row < rows(); row++) {
                double sum = 0;
                for (int k = starts[row]; k < starts[row + 1]; k += GROUP) {
                    sum += (block[columns[k] * lanes + c] * values[k]
                                    + block[columns[k + 1] * lanes + c] * values[k + 1])
                            + (block[columns[k + 2] * lanes + c] * values[k + 2]
                                    + block[columns[k + 3] * lanes + c] * values[k + 3]);
                }
                out[row * lanes + c] = sum;
            }
        }
    }
}
