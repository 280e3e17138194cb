package sonde.inference.linalg;

import java.util.Arrays;
import java.util.function.ToDoubleFunction;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * Maximises a smooth function of a few variables of about unit scale, by Newton's method with finite differences.
 *
 * @param point the best so far
 * @param covariance the inverse of minus the Hessian where the last step began, made positive definite
 * @param gain what the last step added to the function
 */
public record Newton(double[] point, DMatrixRMaj covariance, double gain) {
    private static final double DIFFERENCE = 0.01;
    private static final double MAX_STEP = 1;
    private static final double MIN_CURVATURE = 0.5;
    private static final int MAX_HALVINGS = 5;
    private static final double MIN_GAIN = 0.05;

    /** Takes up to so many steps, and stops once one gains little. */
    public static Newton maximise(ToDoubleFunction<double[]> function, double[] start, int steps) {
        Newton found = step(function, start);
        for (int step = 1; step < steps && found.gain > MIN_GAIN; step++) {
            found = step(function, found.point);
        }
        return found;
    }

    private static Newton step(ToDoubleFunction<double[]> function, double[] start) {
        int size = start.length;
        double here = size == 0 ? 0 : function.applyAsDouble(start);
        double[] ahead = new double[size];
        double[] gradient = new double[size];
        DMatrixRMaj curvature = new DMatrixRMaj(size, size);
        for (int i = 0; i < size; i++) {
            ahead[i] = function.applyAsDouble(moved(start, i, DIFFERENCE));
            double behind = function.applyAsDouble(moved(start, i, -DIFFERENCE));
            gradient[i] = (ahead[i] - behind) / (2 * DIFFERENCE);
            curvature.set(i, i, (2 * here - ahead[i] - behind) / (DIFFERENCE * DIFFERENCE));
            for (int j = 0; j < i; j++) {
                double both = function.applyAsDouble(moved(moved(start, i, DIFFERENCE), j, DIFFERENCE));
                curvature.set(i, j, (ahead[i] + ahead[j] - here - both) / (DIFFERENCE * DIFFERENCE));
                curvature.set(j, i, curvature.get(i, j));
            }
        }
        if (size == 0 || !Dense.isFinite(curvature.data)) {
            return new Newton(start, CommonOps_DDRM.identity(size), 0);
        }
        DMatrixRMaj covariance = Spectrum.of(curvature).apply(value -> 1 / Math.max(Math.abs(value), MIN_CURVATURE));
        double[] step = CommonOps_DDRM.mult(covariance, DMatrixRMaj.wrap(size, 1, gradient), null).data;
        double length =
                Math.min(MAX_STEP / Arrays.stream(step).map(Math::abs).max().orElseThrow(), 1);
        for (int halvings = 0; halvings < MAX_HALVINGS; halvings++, length /= 2) {
            double[] tried = Dense.plus(start, length, step);
            double gain = function.applyAsDouble(tried) - here;
            if (gain > 0) {
                return new Newton(tried, covariance, gain);
            }
        }
        return new Newton(start, covariance, 0);
    }

    private static double[] moved(double[] point, int index, double change) {
        double[] moved = point.clone();
        moved[index] += change;
        return moved;
    }
}
