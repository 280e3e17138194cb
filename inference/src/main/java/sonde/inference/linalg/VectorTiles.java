package sonde.inference.linalg;

import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.VectorSpecies;

/**
 * {@link Tiles} through the Vector API: the same operations in the same order, on sums held in registers. Its vectors are as wide as
 * every other kernel's, because a second width in one process makes the compiler put the vectors of all of them on the heap.
 */
final class VectorTiles extends Tiles {
    private static final VectorSpecies<Double> SPECIES =
            DoubleVector.SPECIES_PREFERRED.length() > WIDTH ? DoubleVector.SPECIES_512 : DoubleVector.SPECIES_PREFERRED;
    private static final int STEP = SPECIES.length();

    @Override
    void add(double[] a, int first, double[] b, int from, int to, double[] sums) {
        if (STEP == WIDTH) {
            addOneVector(a, first, b, from * WIDTH, to * WIDTH, sums);
            return;
        }
        for (int c = 0; c < WIDTH; c += 2 * STEP) {
            addTwoVectors(a, first, b, c, from * WIDTH, to * WIDTH, sums);
        }
    }

    private static void addOneVector(double[] a, int first, double[] b, int start, int end, double[] sums) {
        DoubleVector sum0 = DoubleVector.fromArray(SPECIES, sums, 0);
        DoubleVector sum1 = DoubleVector.fromArray(SPECIES, sums, WIDTH);
        DoubleVector sum2 = DoubleVector.fromArray(SPECIES, sums, 2 * WIDTH);
        DoubleVector sum3 = DoubleVector.fromArray(SPECIES, sums, 3 * WIDTH);
        for (int at = start; at < end; at += WIDTH) {
            DoubleVector values = DoubleVector.fromArray(SPECIES, b, at);
            sum0 = values.fma(DoubleVector.broadcast(SPECIES, a[at + first]), sum0);
            sum1 = values.fma(DoubleVector.broadcast(SPECIES, a[at + first + 1]), sum1);
            sum2 = values.fma(DoubleVector.broadcast(SPECIES, a[at + first + 2]), sum2);
            sum3 = values.fma(DoubleVector.broadcast(SPECIES, a[at + first + 3]), sum3);
        }
        sum0.intoArray(sums, 0);
        sum1.intoArray(sums, WIDTH);
        sum2.intoArray(sums, 2 * WIDTH);
        sum3.intoArray(sums, 3 * WIDTH);
    }

    private static void addTwoVectors(double[] a, int first, double[] b, int c, int start, int end, double[] sums) {
        DoubleVector left0 = DoubleVector.fromArray(SPECIES, sums, c);
        DoubleVector left1 = DoubleVector.fromArray(SPECIES, sums, WIDTH + c);
        DoubleVector left2 = DoubleVector.fromArray(SPECIES, sums, 2 * WIDTH + c);
        DoubleVector left3 = DoubleVector.fromArray(SPECIES, sums, 3 * WIDTH + c);
        DoubleVector right0 = DoubleVector.fromArray(SPECIES, sums, c + STEP);
        DoubleVector right1 = DoubleVector.fromArray(SPECIES, sums, WIDTH + c + STEP);
        DoubleVector right2 = DoubleVector.fromArray(SPECIES, sums, 2 * WIDTH + c + STEP);
        DoubleVector right3 = DoubleVector.fromArray(SPECIES, sums, 3 * WIDTH + c + STEP);
        for (int at = start; at < end; at += WIDTH) {
            DoubleVector left = DoubleVector.fromArray(SPECIES, b, at + c);
            DoubleVector right = DoubleVector.fromArray(SPECIES, b, at + c + STEP);
            DoubleVector factor = DoubleVector.broadcast(SPECIES, a[at + first]);
            left0 = left.fma(factor, left0);
            right0 = right.fma(factor, right0);
            factor = DoubleVector.broadcast(SPECIES, a[at + first + 1]);
            left1 = left.fma(factor, left1);
            right1 = right.fma(factor, right1);
            factor = DoubleVector.broadcast(SPECIES, a[at + first + 2]);
            left2 = left.fma(factor, left2);
            right2 = right.fma(factor, right2);
            factor = DoubleVector.broadcast(SPECIES, a[at + first + 3]);
            left3 = left.fma(factor, left3);
            right3 = right.fma(factor, right3);
        }
        left0.intoArray(sums, c);
        left1.intoArray(sums, WIDTH + c);
        left2.intoArray(sums, 2 * WIDTH + c);
        left3.intoArray(sums, 3 * WIDTH + c);
        right0.intoArray(sums, c + STEP);
        right1.intoArray(sums, WIDTH + c + STEP);
        right2.intoArray(sums, 2 * WIDTH + c + STEP);
        right3.intoArray(sums, 3 * WIDTH + c + STEP);
    }
}
