package sonde.inference.distribution;

/** Puts a positive parameter on the whole real line: by its normal score if it is bounded, else by its logarithm. */
public final class FreeCoordinate {
    /** A value that has rounded onto a bound still gets a finite score. */
    private static final double EDGE = 1e-15;

    private final Distribution prior;
    private final boolean bounded;

    public FreeCoordinate(Distribution prior) {
        this.prior = prior;
        this.bounded = Double.isFinite(prior.quantile(1));
    }

    public double value(double free) {
        return bounded ? prior.quantile(StandardNormal.cdf(free)) : StrictMath.exp(free);
    }

    public double free(double value) {
        return bounded
                ? StandardNormal.quantile(Math.min(Math.max(prior.cdf(value), EDGE), 1 - EDGE))
                : StrictMath.log(value);
    }

    /** What {@link #logDensity} lacks of a density that integrates to 1. */
    public double logConstant() {
        return bounded ? StandardNormal.LOG_CONSTANT : prior.logConstant();
    }

    /** The prior's log density in the free coordinate, given the value that it stands for. */
    public double logDensity(double free, double value) {
        return bounded ? -0.5 * free * free : prior.logDensity(value) + free;
    }
}
