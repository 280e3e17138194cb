package sonde.api;

/**
 * A {@link ForwardModel} may say what a solve costs, so that Sonde can choose between it and a surrogate. The figure is
 * declared and never measured, which keeps that choice reproducible. A model that does not say is taken to be cheap.
 */
public interface SolveCost {
    /** Roughly the seconds that one field takes on one core; a factor of ten does not matter. */
    double secondsPerSolve();
}
