package sonde.inference.mcmc;

import java.util.Arrays;
import java.util.function.UnaryOperator;
import org.ejml.data.DMatrixRMaj;
import sonde.inference.NamedArrays;
import sonde.inference.Parallel;
import sonde.inference.lanes.Blocks;
import sonde.inference.lanes.KernelPath;
import sonde.inference.linalg.Dense;
import sonde.inference.linalg.Panels;
import sonde.inference.linalg.Spectrum;
import sonde.inference.sampling.Reparameterization;

/**
 * Widens a map along the directions in which its positions vary far more than a standard normal would. Those directions become the
 * first coordinates of a new position, so that what is tuned by the slowest coordinate sees them.
 *
 * @param mean of the leading rows, which alone are changed
 * @param reflections unit vectors; the product of their Householder reflections takes the first coordinate axes to those directions
 * @param sds along each direction
 */
public record PrincipalAxes(double[] mean, double[][] reflections, double[] sds) {
    /** It changes nothing. */
    public static final PrincipalAxes NONE = new PrincipalAxes(new double[0], new double[0][], new double[0]);

    private static final String NAME = "principal";
    private static final int MAX_AXES = 64;

    /** A direction with less variance than this is left alone. */
    private static final double MIN_VARIANCE = 2;

    /**
     * The principal components of some positions. Even draws of a standard normal show variances up to the edge of the
     * Marchenko–Pastur law, so that much is taken off each.
     *
     * @param ess how many independent draws the positions are worth in a direction that mixes well
     */
    public static PrincipalAxes of(double[][] positions, double ess, KernelPath path) {
        double[] mean = Dense.mean(positions);
        int count = positions.length;
        double norm = Math.sqrt(count - 1.0);
        double[][] centred = Arrays.stream(positions)
                .map(position -> Dense.times(1 / norm, Dense.plus(position, -1, mean)))
                .toArray(double[][]::new);
        Spectrum spectrum = Spectrum.of(
                new DMatrixRMaj(new Panels(path, count, mean.length, (k, i) -> centred[k][i]).square(Parallel.SERIAL)));
        double edge = 1 + Math.sqrt(mean.length / ess);
        double[] sds = Arrays.stream(spectrum.values())
                .map(variance -> variance - (edge * edge - 1))
                .filter(variance -> variance > MIN_VARIANCE)
                .limit(MAX_AXES)
                .map(Math::sqrt)
                .toArray();
        double[][] reflections = new double[sds.length][];
        for (int k = 0; k < sds.length; k++) {
            double[] direction = new double[mean.length];
            for (int j = 0; j < count; j++) {
                Dense.addMultiple(direction, spectrum.vectors().get(j, k), centred[j]);
            }
            for (int earlier = 0; earlier < k; earlier++) {
                reflect(direction, reflections[earlier]);
            }
            direction[k] += Math.copySign(Math.sqrt(Dense.square(direction)), direction[k]);
            reflections[k] = Dense.times(1 / Math.sqrt(Dense.square(direction)), direction);
        }
        return sds.length == 0 ? NONE : new PrincipalAxes(mean, reflections, sds);
    }

    private static void reflect(double[] vector, double[] unit) {
        Dense.addMultiple(vector, -2 * Dense.dot(unit, vector), unit);
    }

    public static PrincipalAxes from(NamedArrays tuning) {
        if (!tuning.hasNested(NAME)) {
            return NONE;
        }
        NamedArrays own = tuning.nested(NAME);
        return new PrincipalAxes(own.get("mean"), own.rows("reflections", own.get("mean").length), own.get("sds"));
    }

    public NamedArrays into(NamedArrays tuning) {
        return sds.length == 0
                ? tuning.without(NAME + "/")
                : tuning.withNested(
                        NAME,
                        NamedArrays.empty(1)
                                .with("mean", mean)
                                .withRows("reflections", reflections)
                                .with("sds", sds));
    }

    private double[] widen(double[] position) {
        for (int k = sds.length - 1; k >= 0; k--) {
            position[k] *= sds[k];
        }
        for (int k = sds.length - 1; k >= 0; k--) {
            reflect(position, reflections[k]);
        }
        return Dense.plus(position, 1, mean);
    }

    /** A vector's components along the axes, with those along the principal ones multiplied or divided by their sds. */
    private double[] components(double[] vector, boolean divided) {
        for (double[] reflection : reflections) {
            reflect(vector, reflection);
        }
        for (int k = 0; k < sds.length; k++) {
            vector[k] = divided ? vector[k] / sds[k] : vector[k] * sds[k];
        }
        return vector;
    }

    /** This map, and then another. */
    public Reparameterization before(Reparameterization inner) {
        return sds.length == 0 ? inner : lanes -> new Worker(inner.worker(lanes), this, lanes);
    }

    private record Worker(Reparameterization.Worker inner, PrincipalAxes axes, int lanes)
            implements Reparameterization.Worker {
        private double[] changed(double[] block, UnaryOperator<double[]> change) {
            for (int c = 0; c < lanes; c++) {
                Blocks.set(block, lanes, c, change.apply(Blocks.lane(block, lanes, c, 0, axes.mean.length)));
            }
            return block;
        }

        @Override
        public void forward(double[] positions, double[] draws, double[] logPrior) {
            inner.forward(changed(positions.clone(), axes::widen), draws, logPrior);
        }

        @Override
        public double[] inverse(double[] draws) {
            return changed(inner.inverse(draws), wide -> axes.components(Dense.plus(wide, -1, axes.mean), true));
        }

        @Override
        public void pullBack(double[] byDraw, double[] byPosition, boolean hyperparametersToo) {
            inner.pullBack(byDraw, byPosition, hyperparametersToo);
            changed(byPosition, gradient -> axes.components(gradient, false));
        }
    }
}
