package sonde.inference.prior;

import java.util.Arrays;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntToDoubleFunction;
import org.ejml.data.DMatrixRMaj;
import sonde.inference.linalg.Dense;
import sonde.inference.linalg.Spectrum;

/**
 * Orthogonal shapes along one axis of a {@link Lattice}, each with a mean square of 1. They are in turn even and odd about
 * its middle, and no stationary kernel correlates an even one with an odd one.
 *
 * @param shapes by shape and then node
 */
record AxisModes(double[][] shapes) {
    /** All the eigenvectors of a correlation that is given by lag, the smoothest first. */
    static AxisModes of(double[] byLag) {
        int nodes = byLag.length;
        double[][] shapes = new double[nodes][nodes];
        for (int odd = 0; odd < Math.min(2, nodes); odd++) {
            int size = (nodes + 1 - odd) / 2;
            double sign = odd == 0 ? 1 : -1;
            // A middle node is its own mirror image.
            IntToDoubleFunction weight = node -> 2 * node + 1 == nodes ? Math.sqrt(0.5) : 1;
            DMatrixRMaj folded = new DMatrixRMaj(size, size);
            Arrays.setAll(
                    folded.data,
                    at -> weight.applyAsDouble(at / size)
                            * weight.applyAsDouble(at % size)
                            * (byLag[Math.abs(at / size - at % size)]
                                    + sign * byLag[nodes - 1 - at / size - at % size]));
            DMatrixRMaj vectors = Spectrum.of(folded).vectors();
            for (int at = 0; at < size * size; at++) {
                int node = at / size;
                double[] shape = shapes[2 * (at % size) + odd];
                shape[node] = vectors.data[at] * Math.sqrt(nodes / 2.0) / weight.applyAsDouble(node);
                shape[nodes - 1 - node] = sign * shape[node];
            }
        }
        return new AxisModes(shapes);
    }

    int count() {
        return shapes.length;
    }

    int nodes() {
        return shapes[0].length;
    }

    AxisModes first(int count) {
        return new AxisModes(Arrays.copyOf(shapes, count));
    }

    /** A row-major matrix of a function of the shapes, with a row for each node. */
    double[] byNode(DoubleUnaryOperator function) {
        double[] matrix = new double[nodes() * count()];
        Arrays.setAll(matrix, at -> function.applyAsDouble(shapes[at % count()][at / count()]));
        return matrix;
    }

    /** The weight of each lag's correlation in the covariance of the coefficients of two shapes of one parity. */
    double[] overlaps(int first, int second) {
        int nodes = nodes();
        double[] weights = new double[nodes];
        Arrays.setAll(
                weights,
                lag -> (lag == 0 ? 1.0 : 2.0)
                        / nodes
                        / nodes
                        * Dense.dot(shapes[first], 0, shapes[second], lag, nodes - lag));
        return weights;
    }

    /** The place of two shapes of one parity among the {@link #pairs}. */
    static int pair(int first, int second) {
        int later = Math.max(first, second);
        return (later + 1) * (later + 1) / 4 + Math.min(first, second) / 2;
    }

    /** The {@link #overlaps} of every pair of one parity, end to end. */
    double[] pairs() {
        double[] matrix = new double[(pair(count() - 1, count() - 1) + 1) * nodes()];
        for (int i = 0; i < count(); i++) {
            for (int j = i % 2; j <= i; j += 2) {
                System.arraycopy(overlaps(i, j), 0, matrix, pair(i, j) * nodes(), nodes());
            }
        }
        return matrix;
    }
}
