package sonde.inference.laplace;

import java.util.Arrays;
import java.util.stream.IntStream;
import sonde.inference.NamedArrays;
import sonde.inference.linalg.Dense;
import sonde.inference.linalg.PivotedCholesky;

/**
 * A quadratic log density of the inputs' offsets x from their prior centres, bᵀx − |Gᵀx|² / 2, with few columns in G.
 *
 * @param columns of G
 * @param linear b
 */
public record Quadratic(double[][] columns, double[] linear) {

    /**
     * The leading directions of a Hessian.
     *
     * @param gradient at the offsets {@code anchor}
     * @param variances each input's, under the prior
     * @param negligible columns are added until the curvature that is left, in units of the prior's, sums to less than this
     */
    static Quadratic of(double[] hessian, double[] gradient, double[] anchor, double[] variances, double negligible) {
        int size = gradient.length;
        PivotedCholesky factor = new PivotedCholesky(
                IntStream.range(0, size).mapToDouble(i -> hessian[i * size + i]).toArray(),
                i -> Arrays.copyOfRange(hessian, i * size, (i + 1) * size));
        double rounding = 1e-15 * Dense.dot(factor.remainingDiagonal(), variances);
        while (factor.columns().size() < size && Dense.dot(factor.remainingDiagonal(), variances) > negligible) {
            if (!factor.eliminateGreatest(variances, rounding)) {
                break;
            }
        }
        double[] linear = gradient.clone();
        factor.columns().forEach(column -> Dense.addMultiple(linear, Dense.dot(column, anchor), column));
        return new Quadratic(factor.columns().toArray(double[][]::new), linear);
    }

    public int rank() {
        return columns.length;
    }

    double at(double[] offsets) {
        double sum = Dense.dot(linear, offsets);
        for (double[] column : columns) {
            double along = Dense.dot(column, offsets);
            sum -= along * along / 2;
        }
        return sum;
    }

    double[] gradientAt(double[] offsets) {
        double[] gradient = linear.clone();
        for (double[] column : columns) {
            Dense.addMultiple(gradient, -Dense.dot(column, offsets), column);
        }
        return gradient;
    }

    NamedArrays into(NamedArrays arrays, String name) {
        return arrays.withRows(name + "_columns", columns).with(name + "_pull", linear);
    }

    static Quadratic from(NamedArrays arrays, String name) {
        double[] linear = arrays.get(name + "_pull");
        return new Quadratic(arrays.rows(name + "_columns", linear.length), linear);
    }
}
