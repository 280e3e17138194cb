package sonde.inference.split;

import java.util.function.BinaryOperator;
import java.util.stream.IntStream;
import sonde.inference.NamedArrays;
import sonde.inference.posterior.Observations;
import sonde.inference.posterior.Posterior;
import sonde.inference.sampling.Methods;

/**
 * A quadratic model of the log likelihood about some inputs: Gauss–Newton's, or the mean of several such.
 *
 * @param anchor the inputs
 * @param levels the noise levels at which it holds
 * @param misfits by group, the weighted squares of the residuals over their scales
 * @param slope the gradient at the anchor
 * @param curvature minus the Hessian, row-major
 */
record Tangent(double[] anchor, double[] levels, double[] misfits, double[] slope, double[] curvature) {
    private static final int ROWS_AT_ONCE = 64;

    /** By which the data say nothing. */
    static Tangent flat(Posterior posterior, double[] levels) {
        int inputs = posterior.inputs();
        return new Tangent(
                new double[inputs], levels, new double[levels.length], new double[inputs], new double[inputs * inputs]);
    }

    /** From the solves of a {@link ModeSearch#stencil}, of which the first must have succeeded. */
    static Tangent of(Methods.Setting setting, double[][] stencil, double[][] solved, double[] levels) {
        Observations data = setting.posterior().observations();
        int inputs = stencil[0].length;
        double[] weights = data.weights(solved[0], levels);
        Tangent sum = flat(setting.posterior(), levels);
        for (int first = 0; first < data.fitted().length; first += ROWS_AT_ONCE) {
            int rows = Math.min(ROWS_AT_ONCE, data.fitted().length - first);
            double[] jacobian = new double[rows * inputs];
            for (int k = 0; k < rows; k++) {
                int row = data.fitted()[first + k];
                double scale = Math.sqrt(weights[row]) / (data.sds()[row] * levels[data.groups()[row]]);
                double residual = scale * (data.values()[row] - solved[0][row]);
                sum.misfits[data.groups()[row]] += residual * residual;
                for (int i = 0; i < inputs; i++) {
                    double rate = scale * (solved[i + 1][row] - solved[0][row]) / (stencil[i + 1][i] - stencil[0][i]);
                    jacobian[k * inputs + i] = Double.isFinite(rate) ? rate : 0;
                    sum.slope[i] += jacobian[k * inputs + i] * residual;
                }
            }
            setting.path().kernels().addTransposed(jacobian, inputs, jacobian, sum.curvature, inputs);
        }
        return new Tangent(stencil[0], levels, sum.misfits, sum.slope, sum.curvature);
    }

    /** A weighted mean with another at the same levels. */
    Tangent towards(Tangent other, double share) {
        BinaryOperator<double[]> mix = (own, theirs) -> IntStream.range(0, own.length)
                .mapToDouble(i -> own[i] + share * (theirs[i] - own[i]))
                .toArray();
        return new Tangent(
                mix.apply(anchor, other.anchor),
                levels,
                mix.apply(misfits, other.misfits),
                mix.apply(slope, other.slope),
                mix.apply(curvature, other.curvature));
    }

    NamedArrays toArrays() {
        return NamedArrays.empty(1)
                .with("anchor", anchor)
                .with("levels", levels)
                .with("misfits", misfits)
                .with("slope", slope)
                .with("curvature", curvature);
    }

    static Tangent from(NamedArrays arrays) {
        return new Tangent(
                arrays.get("anchor"),
                arrays.get("levels"),
                arrays.get("misfits"),
                arrays.get("slope"),
                arrays.get("curvature"));
    }
}
