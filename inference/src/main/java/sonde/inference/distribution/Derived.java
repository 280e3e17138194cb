package sonde.inference.distribution;

/** Priors that users give in the units they think in, restated for the parameter that is sampled. */
public final class Derived {
    private Derived() {}

    /** The variance that a prior of a standard deviation implies. */
    public static Distribution square(Distribution sd) {
        return sd.inferred() ? new Square(sd) : new Distributions.Fixed(sd.moment(2));
    }

    /** The logarithm of a positive quantity. */
    public static Distribution logarithm(Distribution positive) {
        return positive.inferred()
                ? new Logarithm(positive)
                : new Distributions.Fixed(StrictMath.log(positive.median()));
    }

    /** The log odds of the place between two bounds of a quantity that lies within them. */
    public static Distribution logit(Distribution bounded, double low, double high) {
        Logit logit = new Logit(bounded, low, high);
        return bounded.inferred() ? logit : new Distributions.Fixed(logit.median());
    }

    private record Logit(Distribution bounded, double low, double high) implements Distribution {
        private double value(double x) {
            return low + (high - low) / (1 + StrictMath.exp(-x));
        }

        @Override
        public double logDensity(double x) {
            return bounded.logDensity(value(x)) - Math.abs(x) - 2 * StrictMath.log1p(StrictMath.exp(-Math.abs(x)));
        }

        @Override
        public double cdf(double x) {
            return bounded.cdf(value(x));
        }

        @Override
        public double quantile(double probability) {
            double value = Math.min(Math.max(bounded.quantile(probability), low), high);
            return StrictMath.log((value - low) / (high - value));
        }

        @Override
        public double moment(int power) {
            return byQuadrature(this, power);
        }

        @Override
        public String toString() {
            return "the logit of " + bounded;
        }
    }

    private record Square(Distribution root) implements Distribution {
        @Override
        public double logDensity(double x) {
            return x > 0 ? root.logDensity(Math.sqrt(x)) - 0.5 * StrictMath.log(x) : Double.NEGATIVE_INFINITY;
        }

        @Override
        public double cdf(double x) {
            return x > 0 ? root.cdf(Math.sqrt(x)) : 0;
        }

        @Override
        public double quantile(double probability) {
            return StrictMath.pow(root.quantile(probability), 2);
        }

        @Override
        public double moment(int power) {
            return power == 1 ? root.moment(2) : byQuadrature(this, power);
        }

        @Override
        public String toString() {
            return "the square of " + root;
        }
    }

    private record Logarithm(Distribution positive) implements Distribution {
        @Override
        public double logDensity(double x) {
            return positive.logDensity(StrictMath.exp(x)) + x;
        }

        @Override
        public double cdf(double x) {
            return positive.cdf(StrictMath.exp(x));
        }

        @Override
        public double quantile(double probability) {
            return StrictMath.log(positive.quantile(probability));
        }

        @Override
        public double moment(int power) {
            return byQuadrature(this, power);
        }

        @Override
        public String toString() {
            return "the logarithm of " + positive;
        }
    }

    private static double byQuadrature(Distribution distribution, int power) {
        return Quadrature.over(distribution).mean(x -> StrictMath.pow(x, power));
    }
}
