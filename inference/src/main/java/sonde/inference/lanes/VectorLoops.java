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
