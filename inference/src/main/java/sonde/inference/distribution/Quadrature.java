package sonde.inference.distribution;

import java.util.function.DoubleUnaryOperator;

/** Averages over a prior by the trapezoid rule in its normal score, which converges geometrically. */
public record Quadrature(double[] nodes, double[] weights) {
    private static final int HALF = 48;
    private static final double SPACING = 0.125;

    public static Quadrature over(Distribution prior) {
        return over(prior, HALF, SPACING);
    }

    /** A rule with so many nodes to each side of the median, for averages over several priors at once. */
    public static Quadrature coarse(Distribution prior, int eachSide) {
        return over(prior, eachSide, 1.5 / Math.sqrt(eachSide));
    }

    private static Quadrature over(Distribution prior, int eachSide, double spacing) {
        int half = prior.inferred() ? eachSide : 0;
        double[] nodes = new double[2 * half + 1];
        double[] weights = new double[nodes.length];
        double total = 0;
        for (int i = 0; i < nodes.length; i++) {
            double score = (i - half) * spacing;
            nodes[i] = prior.quantile(StandardNormal.cdf(score));
            weights[i] = StrictMath.exp(-0.5 * score * score);
            total += weights[i];
        }
        for (int i = 0; i < nodes.length; i++) {
            weights[i] /= total;
        }
        return new Quadrature(nodes, weights);
    }

    public double mean(DoubleUnaryOperator function) {
        double sum = 0;
        for (int i = 0; i < nodes.length; i++) {
            sum += weights[i] * function.applyAsDouble(nodes[i]);
        }
        return sum;
    }
}
