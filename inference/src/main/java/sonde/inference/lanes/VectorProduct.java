package sonde.inference.lanes;

import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.VectorSpecies;

/**
 * {@link LaneKernels#accumulate} through the Vector API. Its one inner loop has constant strides, which lets the compiler move
 * the checks of array bounds out of it; operands of other shapes are first copied into that shape.
 */
final class VectorProduct {
    private static final VectorSpecies<Double> SPECIES = DoubleVector.SPECIES_PREFERRED;
    private static final int WIDTH = SPECIES.length();
    private static final int PANEL = Math.max(16, WIDTH);
    private static final ThreadLocal<VectorProduct> OWN = ThreadLocal.withInitial(VectorProduct::new);

    private double[] panel = new double[0];
    private double[] strip = new double[0];

    private VectorProduct() {}

    static void accumulate(LaneKernels.Factor matrix, double[] block, double[] out, int lanes) {
        int whole = SPECIES.loopBound(lanes);
        VectorProduct product = OWN.get();
        for (int first = 0; first < whole; first += PANEL) {
            int width = Math.min(PANEL, whole - first);
            double[] some = lanes == PANEL ? block : product.panelOf(block, matrix.columns(), lanes, first, width);
            for (int row = 0; row < matrix.rows(); row += 4) {
                product.fourRows(matrix, row, some, width, out, row * lanes + first, lanes);
            }
        }
        if (whole < lanes) {
            LaneKernels.accumulateFrom(matrix, block, out, lanes, whole);
        }
    }

    private double[] panelOf(double[] block, int rows, int lanes, int first, int width) {
        if (panel.length < rows * PANEL) {
            panel = new double[rows * PANEL];
        }
        for (int row = 0; row < rows; row++) {
            System.arraycopy(block, row * lanes + first, panel, row * PANEL, width);
        }
        return panel;
    }

    private double[] stripOf(LaneKernels.Factor matrix, int row, int count) {
        int columns = matrix.columns();
        if (strip.length < 4 * columns) {
            strip = new double[4 * columns];
        }
        for (int i = 0; i < count; i++) {
            for (int k = 0, from = (row + i) * matrix.rowStep(); k < columns; k++, from += matrix.columnStep()) {
                strip[i * columns + k] = matrix.values()[from];
            }
        }
        return strip;
    }

    private void fourRows(
            LaneKernels.Factor matrix, int row, double[] block, int width, double[] out, int at, int lanes) {
        int count = Math.min(4, matrix.rows() - row);
        boolean byRows = matrix.columnStep() == 1;
        Rows rows = new Rows(
                byRows ? matrix.values() : stripOf(matrix, row, count),
                byRows ? row * matrix.rowStep() : 0,
                matrix.columns(),
                count - 1);
        for (int c = 0; c < width; c += 2 * WIDTH) {
            tile(rows, block, c, Math.min(c + WIDTH, width - WIDTH), out, at, lanes);
        }
    }

    /** Up to four rows of a row-major matrix, the last of which is {@code last} after the first. */
    private record Rows(double[] values, int from, int columns, int last) {}

    private static DoubleVector load(double[] values, int at) {
        return DoubleVector.fromArray(SPECIES, values, at);
    }

    /** Four rows by two vectors keep both of a core's multipliers busy. At a ragged end, a row or a vector is computed twice. */
    private static void tile(Rows rows, double[] block, int c, int d, double[] out, int at0, int lanes) {
        double[] values = rows.values();
        int columns = rows.columns();
        int from0 = rows.from();
        int from1 = from0 + Math.min(1, rows.last()) * columns;
        int from2 = from0 + Math.min(2, rows.last()) * columns;
        int from3 = from0 + rows.last() * columns;
        int at1 = at0 + Math.min(1, rows.last()) * lanes;
        int at2 = at0 + Math.min(2, rows.last()) * lanes;
        int at3 = at0 + rows.last() * lanes;
        DoubleVector c0 = load(out, at0 + c);
        DoubleVector c1 = load(out, at1 + c);
        DoubleVector c2 = load(out, at2 + c);
        DoubleVector c3 = load(out, at3 + c);
        DoubleVector d0 = load(out, at0 + d);
        DoubleVector d1 = load(out, at1 + d);
        DoubleVector d2 = load(out, at2 + d);
        DoubleVector d3 = load(out, at3 + d);
        for (int k = 0; k < columns; k++) {
            DoubleVector x = load(block, k * PANEL + c);
            DoubleVector y = load(block, k * PANEL + d);
            DoubleVector entry = DoubleVector.broadcast(SPECIES, values[from0 + k]);
            c0 = entry.fma(x, c0);
            d0 = entry.fma(y, d0);
            entry = DoubleVector.broadcast(SPECIES, values[from1 + k]);
            c1 = entry.fma(x, c1);
            d1 = entry.fma(y, d1);
            entry = DoubleVector.broadcast(SPECIES, values[from2 + k]);
            c2 = entry.fma(x, c2);
            d2 = entry.fma(y, d2);
            entry = DoubleVector.broadcast(SPECIES, values[from3 + k]);
            c3 = entry.fma(x, c3);
            d3 = entry.fma(y, d3);
        }
        c0.intoArray(out, at0 + c);
        c1.intoArray(out, at1 + c);
        c2.intoArray(out, at2 + c);
        c3.intoArray(out, at3 + c);
        d0.intoArray(out, at0 + d);
        d1.intoArray(out, at1 + d);
        d2.intoArray(out, at2 + d);
        d3.intoArray(out, at3 + d);
    }
}
