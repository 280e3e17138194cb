package sonde.inference.pickle;

import sonde.inference.Dense;
import sonde.inference.RandomStream;

/** Arithmetic on whole arrays. */
final class Vectors {
    private Vectors() {}

    /** In four interleaved sums, which a processor can overlap. */
    static double dot(double[] a, double[] b) {
        double sum0 = 0;
        double sum1 = 0;
        double sum2 = 0;
        double sum3 = 0;
        int i = 0;
        for (; i + 4 <= a.length; i += 4) {
            sum0 += a[i] * b[i];
            sum1 += a[i + 1] * b[i + 1];
            sum2 += a[i + 2] * b[i + 2];
            sum3 += a[i + 3] * b[i + 3];
        }
        for (; i < a.length; i++) {
            sum0 += a[i] * b[i];
        }
        return (sum0 + sum1) + (sum2 + sum3);
    }

    static double square(double[] a) {
        return dot(a, a);
    }

    /** A fresh a + factor × b. */
    static double[] plus(double[] a, double factor, double[] b) {
        double[] sum = a.clone();
        Dense.addMultiple(sum, factor, b);
        return sum;
    }

    static double[] normal(RandomStream random, int count) {
        double[] values = new double[count];
        for (int i = 0; i < count; i++) {
            values[i] = random.normal();
        }
        return values;
    }
}
