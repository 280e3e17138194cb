package sonde.inference.pickle;

import sonde.inference.Dense;
import sonde.inference.RandomStream;
import sonde.inference.Triangle;

/** Arithmetic on whole arrays. */
final class Vectors {
    private Vectors() {}

    static double dot(double[] a, double[] b) {
        return Triangle.dot(a, 0, b, 0, a.length);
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
