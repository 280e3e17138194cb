package sonde.inference.method.surrogate;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import sonde.inference.linalg.Dense;

/**
 * Nested rules of 1, 3, 7 and 15 points for the standard normal, with positive weights, exact to degrees 1, 5, 9 and 15.
 * Each projects without aliasing on the polynomials up to half that degree. Higher levels repeat the last rule, which
 * still holds every degree that they call for.
 */
final class NestedRule {
    static final int HIGHEST_LEVEL = 7;
    static final int FINEST = 3;

    /** The first pair is Gauss's. Any next two whose squares sum to 10 reach degree 9. The rest fill the gaps. */
    private static final double[] PAIRS = {Math.sqrt(3), 1, 3, 0.5, 2.35, 3.8, 4.8};

    private static final int[] DEGREES = {0, 2, 4, 7};
    private static final List<DMatrixRMaj> INCREMENTS =
            IntStream.rangeClosed(0, FINEST).mapToObj(NestedRule::difference).toList();

    private NestedRule() {}

    static int size(int level) {
        return (2 << level) - 1;
    }

    /** The rule of any level uses the first of the nodes. */
    static double node(int index) {
        return index == 0 ? 0 : PAIRS[(index - 1) / 2] * (index % 2 == 1 ? 1 : -1);
    }

    /** What a level adds to the projection of the one before: a row for each degree, a column for each node. */
    static DMatrixRMaj increment(int level) {
        return INCREMENTS.get(level);
    }

    private static DMatrixRMaj difference(int level) {
        DMatrixRMaj difference = projection(level);
        if (level > 0) {
            DMatrixRMaj before = projection(level - 1);
            for (int at = 0; at < before.getNumElements(); at++) {
                difference.add(at / before.numCols, at % before.numCols, -before.get(at));
            }
        }
        return difference;
    }

    private static DMatrixRMaj projection(int level) {
        int size = size(level);
        DMatrixRMaj values = new DMatrixRMaj(size, size);
        Arrays.setAll(values.data, at -> Hermite.upTo(size - 1, node(at % size))[at / size]);
        DMatrixRMaj means = new DMatrixRMaj(size, 1);
        means.set(0, 1);
        DMatrixRMaj weights = Dense.leastSquares(values, means);
        DMatrixRMaj projection = CommonOps_DDRM.extract(values, 0, DEGREES[level] + 1, 0, size);
        CommonOps_DDRM.multCols(projection, weights.data);
        return projection;
    }
}
