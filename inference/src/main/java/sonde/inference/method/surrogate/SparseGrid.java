package sonde.inference.method.surrogate;

import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import sonde.inference.linalg.Dense;

/**
 * Sparse pseudo-spectral projection: Smolyak's sum of tensor products of the increments of a {@link NestedRule}. Unlike
 * sparse quadrature of each coefficient it has no internal aliasing. Level L holds every polynomial of total degree L.
 */
public final class SparseGrid {
    public static final int HIGHEST_LEVEL = NestedRule.HIGHEST_LEVEL;

    private final int dimension;
    private final List<Tensor> tensors;
    /** Each point, as its variables each repeated as often as its node's index, and the point's number. */
    private final Map<List<Integer>, Integer> points = new LinkedHashMap<>();

    /** The levels of the variables whose level is not zero. */
    private record Tensor(int[] variables, int[] levels) {
        static Tensor of(List<Integer> share) {
            int[] variables = share.stream().distinct().mapToInt(v -> v).toArray();
            return new Tensor(
                    variables,
                    Arrays.stream(variables)
                            .map(v -> Collections.frequency(share, v))
                            .toArray());
        }

        /** Every choice of an index below {@code limit(level)} for each variable, the last varying fastest. */
        List<List<Integer>> choices(IntUnaryOperator limit) {
            List<List<Integer>> choices = List.of(List.of());
            for (int k = 0; k < variables.length; k++) {
                int variable = variables[k];
                int count = limit.applyAsInt(levels[k]);
                choices = choices.stream()
                        .flatMap(base -> IntStream.range(0, count)
                                .mapToObj(index -> Stream.concat(
                                                base.stream(), Collections.nCopies(index, variable).stream())
                                        .toList()))
                        .toList();
            }
            return choices;
        }
    }

    public SparseGrid(int dimension, int level) {
        this.dimension = dimension;
        this.tensors = Hermite.shares(dimension, level).stream()
                .map(Tensor::of)
                .filter(tensor -> Arrays.stream(tensor.levels()).allMatch(own -> own <= NestedRule.FINEST))
                .toList();
        tensors.forEach(
                tensor -> tensor.choices(NestedRule::size).forEach(point -> points.putIfAbsent(point, points.size())));
    }

    /** The number of points, without making them. */
    public static double size(int dimension, int level) {
        double[] bySum = new double[level + 1];
        bySum[0] = 1;
        for (int variable = 0; variable < dimension; variable++) {
            for (int sum = level; sum > 0; sum--) {
                for (int own = 1; own <= Math.min(sum, NestedRule.FINEST); own++) {
                    bySum[sum] += bySum[sum - own] * (1 << own);
                }
            }
        }
        return Arrays.stream(bySum).sum();
    }

    /** In standard normal coordinates. */
    double[][] points() {
        return points.keySet().stream()
                .map(point -> {
                    double[] coordinates = new double[dimension];
                    point.stream()
                            .distinct()
                            .forEach(v -> coordinates[v] = NestedRule.node(Collections.frequency(point, v)));
                    return coordinates;
                })
                .toArray(double[][]::new);
    }

    /** The coefficients of each product of Hermite polynomials, from the outputs at the points. */
    Map<List<Integer>, double[]> project(double[][] outputs) {
        int width = outputs[0].length;
        Map<List<Integer>, double[]> coefficients = new LinkedHashMap<>();
        for (Tensor tensor : tensors) {
            double[][] values = tensor.choices(NestedRule::size).stream()
                    .map(point -> outputs[Objects.requireNonNull(points.get(point))])
                    .toArray(double[][]::new);
            int inner = values.length;
            for (int level : tensor.levels()) {
                inner /= NestedRule.size(level);
                values = contract(values, NestedRule.increment(level), inner);
            }
            List<List<Integer>> terms = tensor.choices(level -> NestedRule.increment(level).numRows);
            for (int t = 0; t < values.length; t++) {
                Dense.addMultiple(coefficients.computeIfAbsent(terms.get(t), term -> new double[width]), 1, values[t]);
            }
        }
        return coefficients;
    }

    /** Applies a matrix along the index of a tensor whose later indices have {@code inner} entries together. */
    private static double[][] contract(double[][] values, DMatrixRMaj matrix, int inner) {
        double[][] result = new double[values.length / matrix.numCols * matrix.numRows][values[0].length];
        for (int at = 0; at < result.length; at++) {
            int from = at / inner / matrix.numRows * matrix.numCols * inner + at % inner;
            for (int node = 0; node < matrix.numCols; node++) {
                Dense.addMultiple(
                        result[at], matrix.get(at / inner % matrix.numRows, node), values[from + node * inner]);
            }
        }
        return result;
    }
}
