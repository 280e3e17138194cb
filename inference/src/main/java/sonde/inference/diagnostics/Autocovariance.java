package sonde.inference.diagnostics;

import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The autocovariance of several chains, averaged over them, at whichever lags are asked for. */
final class Autocovariance {
    /** Chains that mix well need few lags, for which direct sums beat a transform. */
    private static final int DIRECT_LAGS = 64;

    private final double[][] centred;
    private final int length;
    private double @Nullable [] allLags;

    /** Takes chains from which their own means have been subtracted. */
    Autocovariance(double[][] centred) {
        this.centred = centred;
        this.length = centred[0].length;
    }

    double at(int lag) {
        if (lag < DIRECT_LAGS) {
            double sum = 0;
            for (double[] chain : centred) {
                sum += lagged(chain, lag);
            }
            return sum / length / centred.length;
        }
        if (allLags == null) {
            allLags = byTransform();
        }
        return allLags[lag];
    }

    private static double lagged(double[] chain, int lag) {
        // Two sums, so that each addition need not wait for the last.
        double even = 0;
        double odd = 0;
        int i = lag;
        for (; i + 1 < chain.length; i += 2) {
            even += chain[i] * chain[i - lag];
            odd += chain[i + 1] * chain[i + 1 - lag];
        }
        return even + odd + (i < chain.length ? chain[i] * chain[i - lag] : 0);
    }

    /** The transform of the power spectrum, with the chains padded so that they do not wrap around. */
    private double[] byTransform() {
        int size = Integer.highestOneBit(2 * length - 1) * 2;
        double[] cos = new double[size / 2];
        double[] sin = new double[size / 2];
        Arrays.setAll(cos, k -> StrictMath.cos(2 * Math.PI * k / size));
        Arrays.setAll(sin, k -> StrictMath.sin(2 * Math.PI * k / size));
        double[] power = new double[size];
        for (double[] chain : centred) {
            double[] real = Arrays.copyOf(chain, size);
            double[] imaginary = new double[size];
            transform(real, imaginary, cos, sin);
            for (int k = 0; k < size; k++) {
                power[k] += (real[k] * real[k] + imaginary[k] * imaginary[k]) / size / length / centred.length;
            }
        }
        transform(power, new double[size], cos, sin);
        return power;
    }

    /** An in-place radix-2 Fourier transform. */
    private static void transform(double[] real, double[] imaginary, double[] cos, double[] sin) {
        int size = real.length;
        for (int half = size / 2; half >= 1; half /= 2) {
            for (int start = 0; start < size; start += 2 * half) {
                for (int i = start, k = 0; i < start + half; i++, k += size / (2 * half)) {
                    double re = real[i] - real[i + half];
                    double im = imaginary[i] - imaginary[i + half];
                    real[i] += real[i + half];
                    imaginary[i] += imaginary[i + half];
                    real[i + half] = re * cos[k] + im * sin[k];
                    imaginary[i + half] = im * cos[k] - re * sin[k];
                }
            }
        }
        for (double[] part : List.of(real, imaginary)) {
            double[] scrambled = part.clone();
            Arrays.setAll(part, i -> scrambled[Integer.reverse(i) >>> (Integer.numberOfLeadingZeros(size) + 1)]);
        }
    }
}
