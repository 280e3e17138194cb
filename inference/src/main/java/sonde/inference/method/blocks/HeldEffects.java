package sonde.inference.method.blocks;

import java.util.Arrays;
import java.util.Comparator;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import sonde.inference.linalg.Cholesky;
import sonde.inference.linalg.Dense;
import sonde.inference.linalg.SubspaceIteration;

/**
 * The directions among the whitened effects along which some effects leave their regression on all the others. While those stand still,
 * each such effect follows the rest, so it holds up none of their common shifts.
 *
 * @param directions orthonormal
 */
record HeldEffects(double[][] directions) {
    /** No more effects than this are held, since each adds an inner product to every leapfrog step. */
    private static final int MAX_HELD = 100;

    static HeldEffects of(Cholesky precision, int effects, IntStream held) {
        double[][] rows = held.mapToObj(effect -> precision.transposedTimes(Blocking.unit(effects, effect)))
                .toArray(double[][]::new);
        if (rows.length == 0) {
            return new HeldEffects(rows);
        }
        DMatrixRMaj columns = SubspaceIteration.orthonormal(CommonOps_DDRM.transpose(new DMatrixRMaj(rows), null));
        Arrays.setAll(rows, k -> CommonOps_DDRM.extractColumn(columns, k, null).data);
        return new HeldEffects(rows);
    }

    /** The effects whose mean square offset from that regression, in its sds, is above a limit in some whitened points; the worst first. */
    static IntStream irregular(Cholesky precision, double[][] points, double limit) {
        double[] diagonal = new double[points[0].length];
        double[] squares = new double[diagonal.length];
        Arrays.stream(precision.columns()).forEach(column -> addSquares(diagonal, column));
        Arrays.stream(points).map(precision::times).forEach(pulls -> addSquares(squares, pulls));
        return IntStream.range(0, squares.length)
                .filter(effect -> squares[effect] > limit * points.length * diagonal[effect])
                .boxed()
                .sorted(Comparator.comparingDouble(effect -> -squares[effect] / diagonal[effect]))
                .limit(MAX_HELD)
                .mapToInt(effect -> effect);
    }

    private static void addSquares(double[] sums, double[] values) {
        Arrays.setAll(sums, k -> sums[k] + values[k] * values[k]);
    }

    /** The part of a vector that lies along them. */
    double[] partOf(double[] vector) {
        double[] part = new double[vector.length];
        for (double[] direction : directions) {
            Dense.addMultiple(part, Dense.dot(direction, vector), direction);
        }
        return part;
    }
}
