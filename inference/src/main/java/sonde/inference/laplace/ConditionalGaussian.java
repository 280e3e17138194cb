package sonde.inference.laplace;

import sonde.inference.linalg.Dense;
import sonde.inference.posterior.PriorRoot;

/**
 * The posterior of the inputs' offsets x at some hyperparameters, under a {@link LowRankLikelihood}. With L the prior's root,
 * x = L z and z = W (w + shift) for a standard normal w.
 */
record ConditionalGaussian(
        PriorRoot root, Whitening whitening, double[] shift, double dataWeight, double measuredWeight) {
    /** The z of a w. */
    double[] white(double[] position) {
        return whitening.times(Dense.plus(shift, 1, position));
    }

    /** The w of some offsets. */
    double[] position(double[] offsets) {
        return Dense.plus(whitening.solve(root.solve(offsets)), -1, shift);
    }
}
