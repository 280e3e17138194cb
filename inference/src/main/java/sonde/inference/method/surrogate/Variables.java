package sonde.inference.method.surrogate;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import sonde.inference.linalg.Dense;

/**
 * The variables of a polynomial: the model's inputs, centred and whitened.
 *
 * @param whitening row-major
 * @param limits past these magnitudes only the linear terms go on growing, so a local fit makes no false modes far away
 */
record Variables(double[] centre, double[] whitening, double[] limits) {
    /** A fit is followed this far beyond the farthest draw that it was made from. */
    private static final double REACH = 1.15;

    /** Each input over its scale, without limits. */
    static Variables scaled(double[] centre, double[] scales) {
        return new Variables(
                centre,
                CommonOps_DDRM.diag(
                                Arrays.stream(scales).map(scale -> 1 / scale).toArray())
                        .data,
                Arrays.stream(scales).map(scale -> Double.POSITIVE_INFINITY).toArray());
    }

    /** Limited to about the extent of some points. */
    static Variables around(double[] centre, DMatrixRMaj whitening, double[][] points) {
        Variables variables = new Variables(centre, whitening.data, new double[centre.length]);
        for (double[] point : points) {
            double[] white = variables.of(point);
            Arrays.setAll(variables.limits, i -> Math.max(variables.limits[i], REACH * Math.abs(white[i])));
        }
        return variables;
    }

    private double[] of(double[] point) {
        int size = centre.length;
        double[] centred =
                IntStream.range(0, size).mapToDouble(i -> point[i] - centre[i]).toArray();
        return IntStream.range(0, size)
                .mapToDouble(i -> Dense.dot(whitening, i * size, centred, size))
                .toArray();
    }

    double distance(double[] point) {
        double[] white = of(point);
        return Math.sqrt(Dense.dot(white, 0, white, white.length));
    }
}
