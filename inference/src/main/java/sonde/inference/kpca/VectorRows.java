package sonde.inference.kpca;

import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.VectorSpecies;

/** {@link SparseRows#times} through the Vector API: the same operations in the same order. */
final class VectorRows {
    private static final VectorSpecies<Double> SPECIES = DoubleVector.SPECIES_PREFERRED;

    private VectorRows() {}

    /** Returns how many lanes it has done. */
    static int times(SparseRows matrix, double[] block, double[] out, int lanes) {
        int whole = SPECIES.loopBound(lanes);
        for (int row = 0; row < matrix.rows(); row++) {
            for (int c = 0; c < whole; c += SPECIES.length()) {
                timesRow(matrix, row, block, out, lanes, c);
            }
        }
        return whole;
    }

    private static void timesRow(SparseRows matrix, int row, double[] block, double[] out, int lanes, int c) {
        int[] columns = matrix.columns();
        double[] values = matrix.values();
        DoubleVector sum = DoubleVector.zero(SPECIES);
        for (int k = matrix.starts()[row], end = matrix.starts()[row + 1]; k < end; k += SparseRows.GROUP) {
            DoubleVector first = DoubleVector.fromArray(SPECIES, block, columns[k] * lanes + c)
                    .mul(values[k]);
            DoubleVector second = DoubleVector.fromArray(SPECIES, block, columns[k + 1] * lanes + c)
                    .mul(values[k + 1]);
            DoubleVector third = DoubleVector.fromArray(SPECIES, block, columns[k + 2] * lanes + c)
                    .mul(values[k + 2]);
            DoubleVector fourth = DoubleVector.fromArray(SPECIES, block, columns[k + 3] * lanes + c)
                    .mul(values[k + 3]);
            sum = sum.add(first.add(second).add(third.add(fourth)));
        }
        sum.intoArray(out, row * lanes + c);
    }
}
