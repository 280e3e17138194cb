package sonde.inference.laplace;

import sonde.inference.lanes.KernelPath;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.PriorRoot;

/**
 * The posterior of the inputs' offsets x at some hyperparameters, under a {@link LowRankLikelihood}. With L the prior's root,
 * x = L z and z = W (w + shift) for a standard normal w.
 */
record ConditionalGaussian(
        PriorRoot root, Whitening whitening, double[] shift, double dataWeight, double measuredWeight) {
    /** Products are fastest in whole tiles of so many columns, and columns of zeros change nothing. */
    private static final int TILE = 8;

    /** Takes what each part of the likelihood is multiplied by. */
    static ConditionalGaussian of(
            LowRankLikelihood likelihood, PriorRoot root, double dataWeight, double measuredWeight, KernelPath path) {
        Quadratic data = likelihood.data();
        Quadratic measured = likelihood.measured();
        int inputs = data.linear().length;
        int width = (data.rank() + measured.rank() + TILE - 1) / TILE * TILE;
        double[] matrix = new double[inputs * width];
        for (int j = 0; j < data.rank() + measured.rank(); j++) {
            double[] column = j < data.rank() ? data.columns()[j] : measured.columns()[j - data.rank()];
            double scale = Math.sqrt(j < data.rank() ? dataWeight : measuredWeight);
            for (int i = 0; i < inputs; i++) {
                matrix[i * width + j] = scale * column[i];
            }
        }
        Whitening whitening = new Whitening(root.transposedTimes(path.kernels(), matrix), inputs, path);
        double[] linear = Dense.plus(Dense.times(dataWeight, data.linear()), measuredWeight, measured.linear());
        return new ConditionalGaussian(
                root, whitening, whitening.transposedTimes(root.transposedTimes(linear)), dataWeight, measuredWeight);
    }

    /** The z of a w. */
    double[] white(double[] position) {
        return whitening.times(Dense.plus(shift, 1, position));
    }

    /** The w of some offsets. */
    double[] position(double[] offsets) {
        return Dense.plus(whitening.solve(root.solve(offsets)), -1, shift);
    }
}
