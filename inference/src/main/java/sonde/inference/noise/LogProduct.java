package sonde.inference.noise;

import org.hipparchus.util.FastMath;

/** The logarithm of a product of many positive numbers, for the cost of a few logarithms. */
final class LogProduct {
    private static final double LIMIT = 1e100;

    private double log;
    private double product = 1;

    void multiply(double factor) {
        product *= factor;
        if (product > LIMIT || product < 1 / LIMIT) {
            log += FastMath.log(product);
            product = 1;
        }
    }

    double log() {
        return log + FastMath.log(product);
    }
}
