package sonde.inference.linalg;

import sonde.inference.lanes.KernelPath;
import sonde.inference.lanes.MultiplyAdd;

/** The one hot loop, in plain Java. A panel holds eight vectors side by side: entry k of vector c is at {@code 8k + c}. */
class Tiles {
    static final int WIDTH = 8;
    static final int ROWS = 4;

    static Tiles of(KernelPath path) {
        return path == KernelPath.VECTOR ? new VectorTiles() : new Tiles();
    }

    /** Adds to {@code sums[8r + c]} the inner product, over some entries, of vector {@code first + r} of a and vector c of b. */
    void add(double[] a, int first, double[] b, int from, int to, double[] sums) {
        for (int c = 0; c < WIDTH; c++) {
            double sum0 = sums[c];
            double sum1 = sums[WIDTH + c];
            double sum2 = sums[2 * WIDTH + c];
            double sum3 = sums[3 * WIDTH + c];
            for (int at = from * WIDTH; at < to * WIDTH; at += WIDTH) {
                double value = b[at + c];
                sum0 = MultiplyAdd.of(value, a[at + first], sum0);
                sum1 = MultiplyAdd.of(value, a[at + first + 1], sum1);
                sum2 = MultiplyAdd.of(value, a[at + first + 2], sum2);
                sum3 = MultiplyAdd.of(value, a[at + first + 3], sum3);
            }
            sums[c] = sum0;
            sums[WIDTH + c] = sum1;
            sums[2 * WIDTH + c] = sum2;
            sums[3 * WIDTH + c] = sum3;
        }
    }
}
