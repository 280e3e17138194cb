package sonde.inference.split;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import sonde.inference.Dense;
import sonde.inference.NamedArrays;
import sonde.inference.Triangle;

/**
 * A quadratic log density of the inputs' offsets x from their prior centres, bᵀx − |Gᵀx|² / 2, with few columns in G.
 *
 * @param columns of G, end to end
 * @param pull b
 */
record Directions(double[] columns, double[] pull) {
    /** Columns are added until the curvature that is left, in units of the prior's, sums to less than this. */
    private static final double NEGLIGIBLE = 1;

    /**
     * By Cholesky's method with pivots.
     *
     * @param slope the gradient at the offsets {@code anchor}
     * @param variances each input's, under the prior
     */
    static Directions of(double[] curvature, double[] slope, double[] anchor, double[] variances) {
        int size = slope.length;
        double[] left = IntStream.range(0, size)
                .mapToDouble(i -> curvature[i * size + i])
                .toArray();
        double[] pull = slope.clone();
        List<double[]> columns = new ArrayList<>();
        while (Dense.dot(left, 0, variances, size) > NEGLIGIBLE) {
            int pivot = IntStream.range(0, size)
                    .reduce((a, b) -> left[b] * variances[b] > left[a] * variances[a] ? b : a)
                    .orElseThrow();
            double[] column = Arrays.copyOfRange(curvature, pivot * size, (pivot + 1) * size);
            columns.forEach(earlier -> Dense.addMultiple(column, -earlier[pivot], earlier));
            double root = Math.sqrt(left[pivot]);
            for (int i = 0; i < size; i++) {
                column[i] = left[i] > 0 ? column[i] / root : 0;
                double rest = left[i] - column[i] * column[i];
                // What rounding could explain is nothing.
                left[i] = i != pivot && rest > 1e-13 * curvature[i * size + i] ? rest : 0;
            }
            columns.add(column);
            Dense.addMultiple(pull, Dense.dot(column, 0, anchor, size), column);
        }
        return new Directions(columns.stream().flatMapToDouble(Arrays::stream).toArray(), pull);
    }

    int rank() {
        return columns.length / pull.length;
    }

    /** The log density at some offsets. */
    double at(double[] offsets) {
        double sum = Dense.dot(pull, 0, offsets, pull.length);
        for (int from = 0; from < columns.length; from += pull.length) {
            double along = Triangle.dot(columns, from, offsets, 0, pull.length);
            sum -= along * along / 2;
        }
        return sum;
    }

    /** The gradient at some offsets. */
    double[] slopeAt(double[] offsets) {
        double[] slope = pull.clone();
        for (int from = 0; from < columns.length; from += pull.length) {
            Dense.addMultiple(
                    slope,
                    -Triangle.dot(columns, from, offsets, 0, pull.length),
                    Arrays.copyOfRange(columns, from, from + pull.length));
        }
        return slope;
    }

    NamedArrays into(NamedArrays arrays, String name) {
        return arrays.with(name + "_columns", columns).with(name + "_pull", pull);
    }

    static Directions from(NamedArrays arrays, String name) {
        return new Directions(arrays.get(name + "_columns"), arrays.get(name + "_pull"));
    }
}
