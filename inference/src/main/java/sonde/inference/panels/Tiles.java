package sonde.inference.panels;

import sonde.inference.lanes.KernelPath;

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
                sum0 += value * a[at + first];
                sum1 += value * a[at + first + 1];
                sum2 += value * a[at + first + 2];
                sum3 += value * a[at + first + 3];
            }
            sums[c] = sum0;
            sums[WIDTH + c] = sum1;
            sums[2 * WIDTH + c] = sum2;
            sums[3 * WIDTH + c] = sum3;
        }
    }
}
