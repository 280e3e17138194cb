package sonde.inference.transport;

import java.util.Arrays;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import sonde.inference.Dense;
import sonde.inference.NamedArrays;
import sonde.inference.posterior.DataDensity;
import sonde.inference.posterior.Observations;
import sonde.inference.posterior.Posterior;

/**
 * What the data say under a linear model f ≈ f₀ + J x, with x the inputs less their prior centres: for each group of
 * data, H = JᵀJ and b = Jᵀ(d − f₀), at a noise level of 1.
 *
 * @param curvature entry (i, j) of H for group g is at {@code (i * inputs + j) * groups + g}
 * @param pull entry i of b for group g is at {@code i * groups + g}
 * @param misfits |d − f₀|² by group
 */
public record LinearFit(double[] curvature, double[] pull, double[] misfits) {

    /** The fit when there are no data. */
    static LinearFit none() {
        return new LinearFit(new double[0], new double[0], new double[0]);
    }

    /** A fit of the same shape by which the data say nothing, so that the map only whitens the prior. */
    LinearFit blank() {
        return new LinearFit(new double[curvature.length], new double[pull.length], misfits);
    }

    /**
     * Fits by least squares to the solves of a {@link ModeSearch#stencil} followed by those of any number of draws. The stencil
     * alone gives the tangent; beside draws it weighs almost nothing, and only settles directions that they lack.
     */
    static LinearFit of(Posterior posterior, double[][] points, double[][] predictions) {
        int inputs = posterior.inputs();
        int[] fitted = posterior.observations().fitted();
        double[] scales = posterior.inputScales();
        double[][] used = Arrays.stream(predictions)
                .map(all -> fitted.length == all.length
                        ? all
                        : Arrays.stream(fitted).mapToDouble(row -> all[row]).toArray())
                .toArray(double[][]::new);
        IntPredicate solved = k -> Dense.isFinite(used[k]);
        int[] draws = IntStream.range(inputs + 1, points.length).filter(solved).toArray();
        double[] anchor = draws.length == 0 ? points[0] : meanOf(points, draws);
        double[] anchorValue = draws.length == 0 ? used[0] : meanOf(used, draws);

        DMatrixRMaj moves = new DMatrixRMaj(inputs + draws.length, inputs);
        double[][] changes = new double[moves.numRows][fitted.length];
        for (int row = 0; row < moves.numRows; row++) {
            boolean nudge = row < inputs;
            int k = nudge ? row + 1 : draws[row - inputs];
            for (int i = 0; i < inputs; i++) {
                moves.set(row, i, (points[k][i] - (nudge ? points[0] : anchor)[i]) / scales[i]);
            }
            if (!nudge || (solved.test(k) && solved.test(0))) {
                changes[row] = used[k].clone();
                Dense.addMultiple(changes[row], -1, nudge ? used[0] : anchorValue);
            }
        }
        return summed(posterior, Dense.leastSquares(moves, changes), anchor, anchorValue);
    }

    private static double[] meanOf(double[][] rows, int[] chosen) {
        return Dense.mean(Arrays.stream(chosen).mapToObj(k -> rows[k]).toArray(double[][]::new));
    }

    /** Takes slopes by input, in prior scales, and then by fitted row. */
    private static LinearFit summed(Posterior posterior, double[][] slopes, double[] anchor, double[] anchorValue) {
        Observations data = posterior.observations();
        int inputs = posterior.inputs();
        int groups = posterior.groups();
        double[] centres = posterior.inputCentres();
        double[] scales = posterior.inputScales();
        double[][][] byGroup = new double[groups][inputs][inputs];
        double[] pull = new double[inputs * groups];
        double[] misfits = new double[groups];
        double[] slope = new double[inputs];
        double[] byRow = new double[data.rows()];
        IntStream.range(0, anchorValue.length).forEach(k -> byRow[data.fitted()[k]] = anchorValue[k]);
        double[] weights = data.weights(byRow, data.bestLevels(byRow));
        for (int k = 0; k < data.fitted().length; k++) {
            int row = data.fitted()[k];
            int group = data.groups()[row];
            double sd = data.sds()[row] / Math.sqrt(weights[row]);
            double residual = (data.values()[row] - anchorValue[k]) / sd;
            for (int i = 0; i < inputs; i++) {
                slope[i] = slopes[i][k] / scales[i] / sd;
                residual += slope[i] * (anchor[i] - centres[i]);
            }
            misfits[group] += residual * residual;
            for (int i = 0; i < inputs; i++) {
                pull[i * groups + group] += slope[i] * residual;
                Dense.addMultiple(byGroup[group][i], slope[i], slope);
            }
        }
        double[] curvature = new double[inputs * inputs * groups];
        Arrays.setAll(curvature, at -> byGroup[at % groups][at / groups / inputs][at / groups % inputs]);
        return new LinearFit(curvature, pull, misfits);
    }

    /** The log likelihood of a draw under the linear model, up to a constant. */
    double logLikelihood(Posterior posterior, double[] draw) {
        double[] centres = posterior.inputCentres();
        int[] sizes = posterior.observations().groupSizes();
        double sum = 0;
        for (int group = 0; group < misfits.length; group++) {
            double misfit = misfits[group];
            for (int i = 0; i < centres.length; i++) {
                double gradient = -2 * pull[i * misfits.length + group];
                for (int j = 0; j < centres.length; j++) {
                    gradient += curvature[(i * centres.length + j) * misfits.length + group] * (draw[j] - centres[j]);
                }
                misfit += gradient * (draw[i] - centres[i]);
            }
            sum += DataDensity.logDensity(
                    misfit, sizes[group], posterior.level(group).of(draw));
        }
        return sum;
    }

    NamedArrays into(NamedArrays state) {
        return state.with("curvature", curvature).with("pull", pull).with("misfits", misfits);
    }

    static LinearFit from(NamedArrays state) {
        return new LinearFit(state.get("curvature"), state.get("pull"), state.get("misfits"));
    }
}
