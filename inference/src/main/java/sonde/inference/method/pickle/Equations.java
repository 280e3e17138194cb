package sonde.inference.method.pickle;

import java.util.Arrays;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import sonde.api.FieldBlock;
import sonde.api.Residuals;
import sonde.inference.field.Transform;
import sonde.inference.lanes.LaneKernels;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.Target;

/** A model's residuals in units of their standard deviation, as a function of the values by cell. One thread may use it. */
final class Equations {
    private static final double NUDGE = 1e-4;
    private static final int COLUMNS_AT_ONCE = 64;
    private final Space space;
    private final Residuals model;
    private final Transform transform;
    private final LaneKernels kernels;
    private final double scale;
    private final int[][] stencils;
    private final int[] starts;
    private final FieldBlock field;
    private final double[] state;
    private int evaluations;

    /** The scale multiplies the model's own residuals. */
    Equations(Space space, Residuals model, Target target, double scale) {
        this.space = space;
        this.model = model;
        this.transform = target.fields().get(0).transform();
        this.kernels = space.path().kernels();
        this.scale = scale;
        this.stencils = model.stencils();
        this.starts = new int[space.cells() + 1];
        for (int cell = 0; cell < space.cells(); cell++) {
            starts[cell + 1] = starts[cell] + stencils[cell].length;
        }
        this.field = StatePrior.block(target, new double[space.cells()]);
        this.state = new double[space.cells()];
    }

    Space space() {
        return space;
    }

    /** Of the residuals or their Jacobians, so far. */
    int evaluations() {
        return evaluations;
    }

    private void moveTo(double[] values) {
        evaluations++;
        System.arraycopy(values, 0, field.values(), 0, state.length);
        System.arraycopy(values, state.length, state, 0, state.length);
        transform.toProperty(field.values());
    }

    double[] residuals(double[] values) {
        moveTo(values);
        double[] residuals = new double[state.length];
        model.residuals(field, state, residuals);
        for (int cell = 0; cell < residuals.length; cell++) {
            residuals[cell] *= scale;
        }
        return residuals;
    }

    Jacobian jacobian(double[] values) {
        moveTo(values);
        double[] byLatent = new double[starts[state.length]];
        double[] byState = new double[byLatent.length];
        model.jacobians(field, state, byLatent, byState);
        double[] slopes = new double[state.length];
        Arrays.fill(slopes, scale);
        transform.toLatentGradient(kernels, field.values(), slopes);
        int at = 0;
        for (int[] stencil : stencils) {
            for (int cell : stencil) {
                byLatent[at] *= slopes[cell];
                byState[at++] *= scale;
            }
        }
        return new Jacobian(stencils, starts, byLatent, byState);
    }

    /** I + GᵀG, where G is the Jacobian by the coordinates. */
    double[][] gaussNewton(Jacobian jacobian) {
        double[][] hessian = new double[space.dimension()][space.dimension()];
        for (int i = 0; i < hessian.length; i++) {
            hessian[i][i] = 1;
        }
        return addColumns(hessian, shape -> jacobian.transposedTimes(jacobian.times(shape)));
    }

    /** Adds to a matrix the residuals' second derivatives by the coordinates, each times a weight, by central differences. */
    double[][] addCurvature(double[][] hessian, double[] values, double[] weights) {
        return addColumns(hessian, shape -> {
            double[] ahead = jacobian(Dense.plus(values, NUDGE, shape)).transposedTimes(weights);
            double[] behind = jacobian(Dense.plus(values, -NUDGE, shape)).transposedTimes(weights);
            Arrays.setAll(ahead, i -> (ahead[i] - behind[i]) / (2 * NUDGE));
            return ahead;
        });
    }

    private double[][] addColumns(double[][] matrix, UnaryOperator<double[]> byCell) {
        for (int first = 0; first < matrix.length; first += COLUMNS_AT_ONCE) {
            double[][] columns = space.pullBack(IntStream.range(first, Math.min(first + COLUMNS_AT_ONCE, matrix.length))
                    .mapToObj(space::shape)
                    .map(byCell)
                    .toArray(double[][]::new));
            for (int k = 0; k < columns.length; k++) {
                Dense.addMultiple(matrix[first + k], 1, columns[k]);
            }
        }
        return matrix;
    }
}
