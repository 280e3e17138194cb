package sonde.api;

/**
 * A {@link ForwardModel} may say what a solve costs, so that Sonde can choose between it and a surrogate. The figure is
 * declared and never measured, which keeps that choice reproducible. A class that does not say is taken to
 * need a second, which calls for a surrogate; under 5 ms it gets none, and is called directly, in wide blocks.
 */
public interface SolveCost {
    /** Roughly the seconds that one field takes on one core; a factor of ten does not matter. */
    double secondsPerSolve();
}
