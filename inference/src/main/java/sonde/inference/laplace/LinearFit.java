package sonde.inference.laplace;

import java.util.Arrays;
import java.util.function.UnaryOperator;
import org.hipparchus.util.FastMath;
import sonde.inference.NamedArrays;
import sonde.inference.lanes.Blocks;
import sonde.inference.lanes.KernelPath;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.DataDensity;
import sonde.inference.posterior.Target;

/**
 * What the data say under a linear model f ≈ f₀ + J x, with x the inputs less their prior centres: for each of the target's groups,
 * H = Jᵀ C⁻¹ J and b = Jᵀ C⁻¹ (d − f₀), at a noise level of 1.
 *
 * @param hessians entry (i, j) of H for group g is at {@code (i * inputs + j) * groups + g}
 * @param gradients entry i of b for group g is at {@code i * groups + g}
 * @param misfits (d − f₀)ᵀ C⁻¹ (d − f₀) by group
 */
public record LinearFit(double[] hessians, double[] gradients, double[] misfits) {
    /** The fit when there are no data. */
    public static final LinearFit NONE = new LinearFit(new double[0], new double[0], new double[0]);

    /** With the noise of a draw. */
    public static LinearFit of(Target target, Linearization linear, double[] draw, KernelPath path) {
        int inputs = target.layout().inputs();
        int groups = target.groups().size();
        UnaryOperator<double[]> whole = new DataDensity(target, 1).precision(linear.predictions(), draw);
        double[] residuals = Dense.plus(
                target.observations().residuals(linear.predictions(), 0),
                1,
                linear.times(Dense.plus(linear.point(), -1, target.layout().inputCentres())));
        LinearFit fit =
                new LinearFit(new double[inputs * inputs * groups], new double[inputs * groups], new double[groups]);
        for (int g = 0; g < groups; g++) {
            Target.Group group = target.groups().get(g);
            double level = group.level().of(draw);
            UnaryOperator<double[]> precision = vector -> {
                double[] all = whole.apply(vector);
                double[] own = new double[all.length];
                Arrays.stream(group.rows()).forEach(row -> own[row] = all[row] * level * level);
                return own;
            };
            double[] weighted = precision.apply(residuals);
            Blocks.set(fit.hessians, groups, g, linear.hessian(precision, path));
            Blocks.set(fit.gradients, groups, g, linear.transposedTimes(weighted));
            fit.misfits[g] = Dense.dot(residuals, weighted);
        }
        return fit;
    }

    /** The fit of the likelihood raised to a power. At zero, the map only whitens the prior. */
    public LinearFit tempered(double power) {
        return power == 1 ? this : new LinearFit(Dense.times(power, hessians), Dense.times(power, gradients), misfits);
    }

    /** The log likelihood of a draw under the linear model with Gaussian noise, up to a constant. */
    public double logLikelihood(Target target, double[] draw) {
        double[] centres = target.layout().inputCentres();
        double sum = 0;
        for (int g = 0; g < misfits.length; g++) {
            double misfit = misfits[g];
            for (int i = 0; i < centres.length; i++) {
                double gradient = -2 * gradients[i * misfits.length + g];
                for (int j = 0; j < centres.length; j++) {
                    gradient += hessians[(i * centres.length + j) * misfits.length + g] * (draw[j] - centres[j]);
                }
                misfit += gradient * (draw[i] - centres[i]);
            }
            Target.Group group = target.groups().get(g);
            double level = group.level().of(draw);
            sum -= group.rows().length * FastMath.log(level) + 0.5 * misfit / (level * level);
        }
        return sum;
    }

    public NamedArrays into(NamedArrays state) {
        return state.with("curvature", hessians).with("pull", gradients).with("misfits", misfits);
    }

    public static LinearFit from(NamedArrays state) {
        return new LinearFit(state.get("curvature"), state.get("pull"), state.get("misfits"));
    }
}
