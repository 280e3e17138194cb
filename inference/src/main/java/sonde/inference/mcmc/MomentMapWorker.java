package sonde.inference.mcmc;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.hipparchus.util.FastMath;
import sonde.inference.lanes.Blocks;
import sonde.inference.lanes.LaneKernels;
import sonde.inference.sampling.Reparameterization;

/** Applies a {@link MomentMap} to some rows of a block of positions, and then another map to the whole. */
final class MomentMapWorker implements Reparameterization.Worker {
    private final MomentMap map;
    private final Reparameterization.Worker inner;
    private final LaneKernels kernels;
    private final int first;
    private final int size;
    private final int lanes;
    private final int[] skewed;
    private final double[] white;
    private final double[] bent;
    private final double[] coloured;
    private final double[] slopes;
    private double[] whole = new double[0];

    MomentMapWorker(MomentMap map, Reparameterization.Worker inner, int first, LaneKernels kernels, int lanes) {
        this.map = map;
        this.inner = inner;
        this.kernels = kernels;
        this.first = first;
        this.size = map.mean().length;
        this.lanes = lanes;
        this.skewed = IntStream.range(0, size).filter(i -> map.skews()[i] != 0).toArray();
        this.white = new double[size * lanes];
        this.bent = new double[size * lanes];
        this.coloured = new double[size * lanes];
        this.slopes = new double[lanes];
    }

    @Override
    public void forward(double[] positions, double[] draws, double[] logPrior) {
        if (whole.length == 0) {
            whole = new double[positions.length];
        }
        System.arraycopy(positions, 0, whole, 0, whole.length);
        System.arraycopy(positions, first * lanes, white, 0, white.length);
        System.arraycopy(white, 0, bent, 0, white.length);
        Arrays.fill(slopes, 1);
        for (int i : skewed) {
            for (int c = 0, at = i * lanes; c < lanes; c++, at++) {
                bent[at] = Skew.bend(map.skews()[i], white[at]);
                slopes[c] *= Skew.slope(map.skews()[i], white[at]);
            }
        }
        kernels.multiply(map.factor(), size, bent, coloured, lanes);
        for (int i = 0; i < size; i++) {
            for (int at = i * lanes; at < (i + 1) * lanes; at++) {
                whole[first * lanes + at] = coloured[at] + map.mean()[i];
            }
        }
        inner.forward(whole, draws, logPrior);
        for (int c = 0; c < lanes; c++) {
            double sum = logPrior[c] + FastMath.log(slopes[c]);
            logPrior[c] = Double.isFinite(sum) ? sum : Double.NEGATIVE_INFINITY;
        }
    }

    @Override
    public double[] inverse(double[] draws) {
        double[] positions = inner.inverse(draws);
        for (int c = 0; c < lanes; c++) {
            double[] own = map.whiten(Blocks.lane(positions, lanes, c, first, size));
            for (int i = 0; i < size; i++) {
                positions[(first + i) * lanes + c] = own[i];
            }
        }
        return positions;
    }

    @Override
    public void pullBack(double[] byDraw, double[] byPosition, boolean hyperparametersToo) {
        inner.pullBack(byDraw, byPosition, hyperparametersToo);
        System.arraycopy(byPosition, first * lanes, coloured, 0, coloured.length);
        Arrays.fill(bent, 0);
        if (size > 0) {
            kernels.addTransposed(map.factor(), size, coloured, bent, lanes);
        }
        for (int i : skewed) {
            for (int at = i * lanes; at < (i + 1) * lanes; at++) {
                bent[at] = bent[at] * Skew.slope(map.skews()[i], white[at]) + Skew.curvature(map.skews()[i], white[at]);
            }
        }
        System.arraycopy(bent, 0, byPosition, first * lanes, bent.length);
    }
}
