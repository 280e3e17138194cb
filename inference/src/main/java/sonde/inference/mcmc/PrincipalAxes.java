package sonde.inference.mcmc;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.ejml.dense.row.CommonOps_DDRM;
import sonde.inference.NamedArrays;
import sonde.inference.lanes.Blocks;
import sonde.inference.linalg.Dense;
import sonde.inference.linalg.Spectrum;
import sonde.inference.sampling.Reparameterization;

/**
 * Stretches the leading rows of a position along the few directions in which a window's draws were far wider than a map had allowed
 * for. No curvature at single points shows those, since they run along bent valleys.
 *
 * @param axes orthonormal
 */
public record PrincipalAxes(double[][] axes, double[] stretches) {
    /** A wider axis is stretched by this power of its excess in variance. A whole stretch would cost more in step size than it gains. */
    private static final double POWER = 0.4;

    private static final double MAX_STRETCH = 4;

    /** Of points that a map should have made standard normal. Only what exceeds the widest axis of as many such points counts. */
    public static PrincipalAxes of(double[][] points) {
        double edge = StrictMath.pow(1 + Math.sqrt((double) points[0].length / points.length), 2);
        Spectrum spectrum = Spectrum.of(Dense.covariance(points));
        int[] wide = IntStream.range(0, spectrum.values().length)
                .filter(k -> spectrum.values()[k] > edge)
                .toArray();
        return new PrincipalAxes(
                Arrays.stream(wide)
                        .mapToObj(k -> CommonOps_DDRM.extractColumn(spectrum.vectors(), k, null).data)
                        .toArray(double[][]::new),
                Arrays.stream(wide)
                        .mapToDouble(k -> Math.min(StrictMath.pow(spectrum.values()[k] / edge, POWER), MAX_STRETCH))
                        .toArray());
    }

    /** Applies this, and then another map. Its Jacobian is constant, and left out. */
    public Reparameterization before(Reparameterization inner) {
        return axes.length == 0 ? inner : lanes -> new Stretching(inner.worker(lanes), lanes);
    }

    private final class Stretching implements Reparameterization.Worker {
        private final Reparameterization.Worker inner;
        private final int lanes;

        Stretching(Reparameterization.Worker inner, int lanes) {
            this.inner = inner;
            this.lanes = lanes;
        }

        @Override
        public void forward(double[] positions, double[] draws, double[] logPrior) {
            inner.forward(stretched(positions.clone(), false), draws, logPrior);
        }

        @Override
        public double[] inverse(double[] draws) {
            return stretched(inner.inverse(draws), true);
        }

        @Override
        public void pullBack(double[] byDraw, double[] byPosition, boolean hyperparametersToo) {
            inner.pullBack(byDraw, byPosition, hyperparametersToo);
            stretched(byPosition, false);
        }

        private double[] stretched(double[] block, boolean undone) {
            for (int c = 0; c < lanes; c++) {
                double[] own = Blocks.lane(block, lanes, c, 0, axes[0].length);
                for (int k = 0; k < axes.length; k++) {
                    double stretch = undone ? 1 / stretches[k] : stretches[k];
                    Dense.addMultiple(own, (stretch - 1) * Dense.dot(axes[k], own), axes[k]);
                }
                Blocks.set(block, lanes, c, own);
            }
            return block;
        }
    }

    public NamedArrays into(NamedArrays tuning) {
        return tuning.withRows("principal_axes", axes).with("principal_stretches", stretches);
    }

    /** None, if the tuning has none. */
    public static PrincipalAxes from(NamedArrays tuning, int rows) {
        return tuning.has("principal_axes")
                ? new PrincipalAxes(tuning.rows("principal_axes", rows), tuning.get("principal_stretches"))
                : new PrincipalAxes(new double[0][], new double[0]);
    }
}
