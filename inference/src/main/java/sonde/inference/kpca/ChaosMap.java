package sonde.inference.kpca;

import java.util.Arrays;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import sonde.inference.distribution.StandardNormal;
import sonde.inference.linalg.Dense;
import sonde.inference.method.surrogate.Hermite;

/**
 * Takes a standard normal to the smoothed distribution of a sample, by a series in the orthonormal Hermite polynomials.
 * Far out, where the sample says nothing and a polynomial would swing wildly, it goes on along its tangent.
 *
 * @param low where the lower tangent begins
 */
record ChaosMap(double low, double high, double[] terms) {
    private static final int NODES = 256;

    /** In bandwidths, how far a sample's value is spread. */
    private static final double REACH = 6;

    /** A thousand values reach about this many standard deviations. */
    private static final double FURTHEST = 3.25;

    /** A tangent must rise at least so steeply. */
    private static final double MIN_SLOPE = 0.05;

    /**
     * Takes a sample of mean 0 and variance 1, and smooths it by a Gaussian of Silverman's bandwidth that keeps those. By parts,
     * term n is the integral over x of hₙ₋₁(η) φ(η) / √n, where η is the normal score of x.
     */
    static ChaosMap fit(double[] sample, int order) {
        double width = 0.9 * StrictMath.pow(sample.length, -0.2);
        double shrink = Math.sqrt(1 - width * width);
        double from = shrink * Arrays.stream(sample).min().orElseThrow() - REACH * width;
        double spacing = (shrink * Arrays.stream(sample).max().orElseThrow() + REACH * width - from) / NODES;
        double[] masses = new double[NODES];
        for (double value : sample) {
            for (int node = 0; node < NODES; node++) {
                double distance = (from + (node + 0.5) * spacing - shrink * value) / width;
                masses[node] += Math.abs(distance) > REACH ? 0 : StrictMath.exp(-0.5 * distance * distance);
            }
        }
        double total = Arrays.stream(masses).reduce(0, Double::sum);
        double[] terms = new double[order + 1];
        double below = 0;
        for (double mass : masses) {
            below += mass / total;
            double score = StandardNormal.quantile(Math.min(Math.max(below, 1e-14), 1 - 1e-14));
            double weight = spacing * StrictMath.exp(-0.5 * score * score) / Math.sqrt(2 * Math.PI);
            double[] polynomials = Hermite.upTo(order, score);
            for (int n = 1; n <= order; n++) {
                terms[n] += weight * polynomials[n - 1] / Math.sqrt(n);
            }
        }
        ChaosMap bare = new ChaosMap(-FURTHEST, FURTHEST, terms);
        return new ChaosMap(bare.lastRise(-FURTHEST), bare.lastRise(FURTHEST), terms);
    }

    private double lastRise(double end) {
        return IntStream.range(0, NODES)
                .mapToDouble(k -> end * (NODES - k) / NODES)
                .filter(x -> slope(x) >= MIN_SLOPE)
                .findFirst()
                .orElse(0);
    }

    double value(double normal) {
        double inside = Math.min(Math.max(normal, low), high);
        double value = Dense.dot(terms, 0, Hermite.upTo(terms.length - 1, inside), terms.length);
        return normal == inside ? value : value + (normal - inside) * slope(inside);
    }

    double slope(double normal) {
        double[] polynomials = Hermite.upTo(terms.length - 1, Math.min(Math.max(normal, low), high));
        double sum = 0;
        for (int n = 1; n < terms.length; n++) {
            sum += terms[n] * Math.sqrt(n) * polynomials[n - 1];
        }
        return sum;
    }

    double[] toRow() {
        return DoubleStream.concat(DoubleStream.of(low, high), Arrays.stream(terms))
                .toArray();
    }

    static ChaosMap fromRow(double[] row) {
        return new ChaosMap(row[0], row[1], Arrays.copyOfRange(row, 2, row.length));
    }
}
