package sonde.inference.lanes;

import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.VectorSpecies;

/** The elementwise loops of {@link LaneKernels} through the Vector API: the same operations in the same order. */
final class VectorLoops {
    private static final VectorSpecies<Double> SPECIES = DoubleVector.SPECIES_PREFERRED;
    private static final int WIDTH = SPECIES.length();

    private VectorLoops() {}

    private static DoubleVector load(double[] values, int at) {
        return DoubleVector.fromArray(SPECIES, values, at);
    }

    /** Four vectors at a time; at a ragged end they overlap. False if the result does not fill one. */
    static boolean combineRows(double[] weights, int from, int rows, double[] matrix, int columns, double[] out) {
        int last = out.length - WIDTH;
        for (int start = 0; start < out.length && last >= 0; start += 4 * WIDTH) {
            int a = Math.min(start, last);
            int b = Math.min(start + WIDTH, last);
            int c = Math.min(start + 2 * WIDTH, last);
            int d = Math.min(start + 3 * WIDTH, last);
            DoubleVector first = DoubleVector.zero(SPECIES);
            DoubleVector second = first;
            DoubleVector third = first;
            DoubleVector fourth = first;
            for (int k = 0, row = 0; k < rows; k++, row += columns) {
                DoubleVector weight = DoubleVector.broadcast(SPECIES, weights[from + k]);
                first = weight.fma(load(matrix, row + a), first);
                second = weight.fma(load(matrix, row + b), second);
                third = weight.fma(load(matrix, row + c), third);
                fourth = weight.fma(load(matrix, row + d), fourth);
            }
            first.intoArray(out, a);
            second.intoArray(out, b);
            third.intoArray(out, c);
            fourth.intoArray(out, d);
        }
        return last >= 0;
    }

    /** Two vectors at a time, so that neither sum waits for itself. */
    static void dot(double[] a, int aAt, int aStep, double[] b, int bAt, int bStep, int count, double[] out) {
        int whole = SPECIES.loopBound(out.length);
        for (int c = 0; c < whole; c += 2 * WIDTH) {
            int d = Math.min(c + WIDTH, whole - WIDTH);
            DoubleVector first = DoubleVector.zero(SPECIES);
            DoubleVector second = first;
            for (int k = 0, i = aAt, j = bAt; k < count; k++, i += aStep, j += bStep) {
                first = load(a, i + c).fma(load(b, j + c), first);
                second = load(a, i + d).fma(load(b, j + d), second);
            }
            first.intoArray(out, c);
            second.intoArray(out, d);
        }
        for (int c = whole; c < out.length; c++) {
            out[c] = LaneKernels.dotOne(a, aAt + c, aStep, b, bAt + c, bStep, count);
        }
    }

    /** Returns how many entries it has done; the rest do not fill a vector. */
    static int product(double[] a, int aAt, double[] b, int bAt, double[] out, int outAt, int count) {
        int whole = SPECIES.loopBound(count);
        for (int i = 0; i < whole; i += WIDTH) {
            load(a, aAt + i).mul(load(b, bAt + i)).intoArray(out, outAt + i);
        }
        return whole;
    }

    /** Likewise. */
    static int addProduct(double[] a, int aAt, double[] b, int bAt, double[] out, int outAt, int count) {
        int whole = SPECIES.loopBound(count);
        for (int i = 0; i < whole; i += WIDTH) {
            load(a, aAt + i).mul(load(b, bAt + i)).add(load(out, outAt + i)).intoArray(out, outAt + i);
        }
        return whole;
    }
}
