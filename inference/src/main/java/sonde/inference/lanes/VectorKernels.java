package sonde.inference.lanes;

import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.LongVector;
import jdk.incubator.vector.VectorOperators;
import jdk.incubator.vector.VectorSpecies;

/** {@link LaneKernels} through the Vector API: the same operations in the same order. */
final class VectorKernels extends LaneKernels {
    private static final VectorSpecies<Double> SPECIES = DoubleVector.SPECIES_PREFERRED;
    private static final int WIDTH = SPECIES.length();

    @Override
    public void multiply(double[] matrix, int columns, double[] block, double[] out, int lanes) {
        int whole = SPECIES.loopBound(lanes);
        int last = matrix.length / columns - 1;
        for (int row = 0; row <= last; row += 4) {
            for (int c = 0; c < whole; c += WIDTH) {
                multiplyFourRows(matrix, columns, block, out, lanes, row, last, c);
            }
        }
        if (whole < lanes) {
            multiplyLanes(matrix, columns, block, out, lanes, whole);
        }
    }

    /** Four rows share each load of the block. Past the last row, that row is computed again. */
    private static void multiplyFourRows(
            double[] matrix, int columns, double[] block, double[] out, int lanes, int row0, int last, int c) {
        int row1 = Math.min(row0 + 1, last);
        int row2 = Math.min(row0 + 2, last);
        int row3 = Math.min(row0 + 3, last);
        DoubleVector sum0 = DoubleVector.zero(SPECIES);
        DoubleVector sum1 = sum0;
        DoubleVector sum2 = sum0;
        DoubleVector sum3 = sum0;
        for (int k = 0; k < columns; k++) {
            DoubleVector x = DoubleVector.fromArray(SPECIES, block, k * lanes + c);
            sum0 = sum0.add(x.mul(matrix[row0 * columns + k]));
            sum1 = sum1.add(x.mul(matrix[row1 * columns + k]));
            sum2 = sum2.add(x.mul(matrix[row2 * columns + k]));
            sum3 = sum3.add(x.mul(matrix[row3 * columns + k]));
        }
        sum0.intoArray(out, row0 * lanes + c);
        sum1.intoArray(out, row1 * lanes + c);
        sum2.intoArray(out, row2 * lanes + c);
        sum3.intoArray(out, row3 * lanes + c);
    }

    @Override
    public void addTransposed(double[] matrix, int columns, double[] block, double[] out, int lanes) {
        int whole = SPECIES.loopBound(lanes);
        for (int column = 0; column < columns; column += 4) {
            for (int c = 0; c < whole; c += WIDTH) {
                addFourColumns(matrix, columns, block, out, lanes, column, c);
            }
        }
        if (whole < lanes) {
            addTransposedLanes(matrix, columns, block, out, lanes, whole);
        }
    }

    private static void addFourColumns(
            double[] matrix, int columns, double[] block, double[] out, int lanes, int first, int c) {
        int second = Math.min(first + 1, columns - 1);
        int third = Math.min(first + 2, columns - 1);
        int fourth = Math.min(first + 3, columns - 1);
        DoubleVector sum0 = DoubleVector.zero(SPECIES);
        DoubleVector sum1 = sum0;
        DoubleVector sum2 = sum0;
        DoubleVector sum3 = sum0;
        for (int row = 0, at = c; row < matrix.length; row += columns, at += lanes) {
            DoubleVector x = DoubleVector.fromArray(SPECIES, block, at);
            sum0 = sum0.add(x.mul(matrix[row + first]));
            sum1 = sum1.add(x.mul(matrix[row + second]));
            sum2 = sum2.add(x.mul(matrix[row + third]));
            sum3 = sum3.add(x.mul(matrix[row + fourth]));
        }
        // All four are read before any is written, since a ragged end repeats the last column.
        sum0 = sum0.add(DoubleVector.fromArray(SPECIES, out, first * lanes + c));
        sum1 = sum1.add(DoubleVector.fromArray(SPECIES, out, second * lanes + c));
        sum2 = sum2.add(DoubleVector.fromArray(SPECIES, out, third * lanes + c));
        sum3 = sum3.add(DoubleVector.fromArray(SPECIES, out, fourth * lanes + c));
        sum0.intoArray(out, first * lanes + c);
        sum1.intoArray(out, second * lanes + c);
        sum2.intoArray(out, third * lanes + c);
        sum3.intoArray(out, fourth * lanes + c);
    }

    @Override
    public void dot(double[] a, int aAt, int aStep, double[] b, int bAt, int bStep, int count, double[] out) {
        int c = 0;
        for (; c + WIDTH <= out.length; c += WIDTH) {
            DoubleVector sum = DoubleVector.zero(SPECIES);
            for (int k = 0; k < count; k++) {
                sum = sum.add(DoubleVector.fromArray(SPECIES, a, aAt + k * aStep + c)
                        .mul(DoubleVector.fromArray(SPECIES, b, bAt + k * bStep + c)));
            }
            sum.intoArray(out, c);
        }
        for (; c < out.length; c++) {
            out[c] = dotOne(a, aAt + c, aStep, b, bAt + c, bStep, count);
        }
    }

    @Override
    public void exp(double[] values) {
        int whole = SPECIES.loopBound(values.length);
        for (int i = 0; i < whole; i += WIDTH) {
            DoubleVector x =
                    DoubleVector.fromArray(SPECIES, values, i).max(-EXP_LIMIT).min(EXP_LIMIT);
            DoubleVector rounded = x.mul(LOG2_E).add(ROUNDER);
            DoubleVector twos = rounded.sub(ROUNDER);
            DoubleVector rest = x.sub(twos.mul(LN2_HIGH)).sub(twos.mul(LN2_LOW));
            DoubleVector sum = DoubleVector.broadcast(SPECIES, EXP_SERIES[0]);
            for (int k = 1; k < EXP_SERIES.length; k++) {
                sum = sum.mul(rest).add(EXP_SERIES[k]);
            }
            LongVector exponent = rounded.reinterpretAsLongs().add(1023).lanewise(VectorOperators.LSHL, 52);
            sum.mul(exponent.reinterpretAsDoubles()).intoArray(values, i);
        }
        expFrom(values, whole);
    }

    @Override
    public void product(double[] a, int aAt, double[] b, int bAt, double[] out, int outAt, int count) {
        int whole = SPECIES.loopBound(count);
        for (int i = 0; i < whole; i += WIDTH) {
            DoubleVector.fromArray(SPECIES, a, aAt + i)
                    .mul(DoubleVector.fromArray(SPECIES, b, bAt + i))
                    .intoArray(out, outAt + i);
        }
        super.product(a, aAt + whole, b, bAt + whole, out, outAt + whole, count - whole);
    }

    @Override
    public void addProduct(double[] a, int aAt, double[] b, int bAt, double[] out, int outAt, int count) {
        int whole = SPECIES.loopBound(count);
        for (int i = 0; i < whole; i += WIDTH) {
            DoubleVector.fromArray(SPECIES, a, aAt + i)
                    .mul(DoubleVector.fromArray(SPECIES, b, bAt + i))
                    .add(DoubleVector.fromArray(SPECIES, out, outAt + i))
                    .intoArray(out, outAt + i);
        }
        super.addProduct(a, aAt + whole, b, bAt + whole, out, outAt + whole, count - whole);
    }
}
