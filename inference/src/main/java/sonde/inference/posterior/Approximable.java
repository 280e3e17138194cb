package sonde.inference.posterior;

import sonde.api.ForwardModel;
import sonde.api.SolveCost;

/**
 * A model with a much faster twin whose errors are far below any noise, such as one in single precision. Trajectories follow the
 * twin, and the model itself decides where they end, so the posterior stays exact.
 */
public interface Approximable {
    /** A new twin, with gradients. */
    ForwardModel approximation();

    /** Roughly what the twin takes to solve a field and give its gradient. It is declared and never measured, as a {@link SolveCost} is. */
    double secondsPerGradient();
}
