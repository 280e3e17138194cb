package sonde.inference.prior;

import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.function.DoubleUnaryOperator;
import java.util.function.UnaryOperator;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import sonde.inference.field.Cells;
import sonde.inference.lanes.KernelPath;
import sonde.inference.lanes.LaneKernels;

/**
 * Makes the operator W^½ K W^½ for any correlation function of distance, W being the cells' shares of the domain. It is
 * symmetric, and its trace is 1. This is the only class that handles all pairs of cells.
 */
final class KernelMatrices {
    private final int cells;
    private final LaneKernels kernels;
    private final double[] rootShares;
    /** A grid has few distinct distances, so a function is evaluated once for each. */
    private final double[] distances;

    private final int[] distanceOfPair;

    KernelMatrices(Cells domain, KernelPath path) {
        this.cells = domain.count();
        this.kernels = path.kernels();
        double total = Arrays.stream(domain.sizes()).reduce(0, Double::sum);
        this.rootShares = Arrays.stream(domain.sizes())
                .map(size -> Math.sqrt(size / total))
                .toArray();
        double reach = IntStream.range(0, cells)
                .mapToDouble(i -> domain.distance(0, i))
                .max()
                .orElseThrow();
        Map<Long, Integer> known = new HashMap<>();
        DoubleStream.Builder distinct = DoubleStream.builder();
        this.distanceOfPair = new int[cells * cells];
        for (int i = 0; i < cells; i++) {
            for (int j = 0; j <= i; j++) {
                double distance = domain.distance(i, j);
                Integer fresh = known.size();
                Integer found = known.putIfAbsent(Math.round(distance / reach * 1e13), fresh);
                if (found == null) {
                    distinct.add(distance);
                }
                distanceOfPair[i * cells + j] = found == null ? fresh : found;
                distanceOfPair[j * cells + i] = distanceOfPair[i * cells + j];
            }
        }
        this.distances = distinct.build().toArray();
    }

    int cells() {
        return cells;
    }

    double rootShare(int cell) {
        return rootShares[cell];
    }

    /** The least distance between two cells; 1 if there is a single cell. */
    double nearest() {
        return Arrays.stream(distances).filter(distance -> distance > 0).min().orElse(1);
    }

    /** The operator, as a function of a matrix with a row for each cell. */
    UnaryOperator<DMatrixRMaj> operator(DoubleUnaryOperator correlation) {
        double[] byDistance = Arrays.stream(distances).map(correlation).toArray();
        return vectors -> apply(byDistance, vectors);
    }

    /** Builds a few rows at a time, which stay in the cache. */
    private DMatrixRMaj apply(double[] byDistance, DMatrixRMaj vectors) {
        int width = vectors.numCols;
        int rows = Math.min(4, cells);
        DMatrixRMaj result = new DMatrixRMaj(cells, width);
        double[] band = new double[rows * cells];
        double[] product = new double[rows * width];
        for (int next = 0; next < cells; next += rows) {
            int first = Math.min(next, cells - rows);
            fill(band, first, byDistance);
            kernels.multiply(band, cells, vectors.data, product, width);
            System.arraycopy(product, 0, result.data, first * width, product.length);
        }
        return result;
    }

    private void fill(double[] band, int firstRow, double[] byDistance) {
        for (int i = firstRow, at = 0; at < band.length; i++) {
            for (int j = 0; j < cells; j++) {
                band[at++] = rootShares[i] * byDistance[distanceOfPair[i * cells + j]] * rootShares[j];
            }
        }
    }
}
