package sonde.inference.posterior;

import sonde.api.ForwardModel;

/**
 * A model with a much faster twin whose errors are far below any noise, such as one in single precision. Trajectories follow the
 * twin, and the model itself decides where they end, so the posterior stays exact.
 */
public interface Approximable {
    /** A new twin, with gradients. */
    ForwardModel approximation();
}
