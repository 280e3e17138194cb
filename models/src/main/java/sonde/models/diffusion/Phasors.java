package sonde.models.diffusion;

import java.util.Arrays;
import java.util.stream.Stream;
import sonde.inference.lanes.MultiplyAdd;
import sonde.inference.linalg.Dense;

/**
 * A complex number for each point of a contour and each lane, at {@code point * lanes + lane}. The loops are long and simple,
 * so that the compiler vectorises them itself.
 */
record Phasors(double[] real, double[] imaginary) {
    Phasors(int count) {
        this(new double[count], new double[count]);
    }

    static Phasors[] several(int number, int count) {
        return Stream.generate(() -> new Phasors(count)).limit(number).toArray(Phasors[]::new);
    }

    void fill(double value) {
        Arrays.fill(real, value);
        Arrays.fill(imaginary, 0);
    }

    void set(Phasors other) {
        System.arraycopy(other.real, 0, real, 0, real.length);
        System.arraycopy(other.imaginary, 0, imaginary, 0, real.length);
    }

    void add(Phasors other) {
        Dense.addMultiple(real, 1, other.real);
        Dense.addMultiple(imaginary, 1, other.imaginary);
    }

    void setProduct(Phasors a, Phasors b) {
        double[] aReal = a.real;
        double[] aImaginary = a.imaginary;
        double[] bReal = b.real;
        double[] bImaginary = b.imaginary;
        for (int i = 0; i < real.length; i++) {
            double across = aReal[i] * bImaginary[i] + aImaginary[i] * bReal[i];
            real[i] = aReal[i] * bReal[i] - aImaginary[i] * bImaginary[i];
            imaginary[i] = across;
        }
    }

    /** Neither factor may be this. */
    void addProduct(Phasors a, Phasors b) {
        subtractProducts(real, a.imaginary, b.imaginary);
        addProducts(real, a.real, b.real);
        addProducts(imaginary, a.imaginary, b.real);
        addProducts(imaginary, a.real, b.imaginary);
    }

    void addProduct(double[] a, Phasors b) {
        addProducts(real, a, b.real);
        addProducts(imaginary, a, b.imaginary);
    }

    static void addProducts(double[] sums, double[] a, double[] b) {
        for (int i = 0; i < sums.length; i++) {
            sums[i] = MultiplyAdd.of(a[i], b[i], sums[i]);
        }
    }

    static void subtractProducts(double[] sums, double[] a, double[] b) {
        for (int i = 0; i < sums.length; i++) {
            sums[i] = MultiplyAdd.of(-a[i], b[i], sums[i]);
        }
    }

    void setInverse(Phasors other) {
        double[] a = other.real;
        double[] b = other.imaginary;
        for (int i = 0; i < real.length; i++) {
            double scale = 1 / (a[i] * a[i] + b[i] * b[i]);
            real[i] = a[i] * scale;
            imaginary[i] = -b[i] * scale;
        }
    }
}
