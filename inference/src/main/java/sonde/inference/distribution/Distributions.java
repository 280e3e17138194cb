package sonde.inference.distribution;

import java.util.Arrays;
import java.util.stream.Collectors;
import org.hipparchus.distribution.continuous.GammaDistribution;
import sonde.inference.Figures;

/** The families of priors. Bad arguments throw {@link IllegalArgumentException} with a sentence for the user. */
public final class Distributions {
    private static final double NEVER = Double.NEGATIVE_INFINITY;

    private Distributions() {}

    private static void require(boolean condition, String need) {
        if (!condition) {
            throw new IllegalArgumentException(need);
        }
    }

    private static String call(String family, double... arguments) {
        return Arrays.stream(arguments).mapToObj(Figures::full).collect(Collectors.joining(", ", family + "(", ")"));
    }

    /** A parameter that is not inferred. */
    public record Fixed(double value) implements Distribution {
        @Override
        public double logDensity(double x) {
            return 0;
        }

        @Override
        public double cdf(double x) {
            return x < value ? 0 : 1;
        }

        @Override
        public double quantile(double probability) {
            return value;
        }

        @Override
        public double moment(int power) {
            return StrictMath.pow(value, power);
        }

        @Override
        public boolean inferred() {
            return false;
        }

        @Override
        public String toString() {
            return Figures.full(value);
        }
    }

    /** Flat between two bounds. */
    public record Uniform(double low, double high) implements Distribution {
        public Uniform {
            require(low < high, "the lower bound must come first, and be below the upper");
        }

        @Override
        public double logDensity(double x) {
            return x >= low && x <= high ? 0 : NEVER;
        }

        @Override
        public double cdf(double x) {
            return Math.min(Math.max((x - low) / (high - low), 0), 1);
        }

        @Override
        public double quantile(double probability) {
            return Math.min(low + probability * (high - low), high);
        }

        @Override
        public double moment(int power) {
            return power == 1 ? (low + high) / 2 : (low * low + low * high + high * high) / 3;
        }

        @Override
        public String toString() {
            return call("uniform", low, high);
        }
    }

    /** Flat in the logarithm between two bounds. */
    public record LogUniform(double low, double high) implements Distribution {
        public LogUniform {
            require(low > 0, "the bounds must be positive: they are values, not their logarithms");
            require(low < high, "the lower bound must come first, and be below the upper");
        }

        @Override
        public double logDensity(double x) {
            return x >= low && x <= high ? -StrictMath.log(x) : NEVER;
        }

        @Override
        public double cdf(double x) {
            return x <= low ? 0 : Math.min(StrictMath.log(x / low) / StrictMath.log(high / low), 1);
        }

        @Override
        public double quantile(double probability) {
            return Math.min(low * StrictMath.exp(probability * StrictMath.log(high / low)), high);
        }

        @Override
        public double moment(int power) {
            return (StrictMath.pow(high, power) - StrictMath.pow(low, power)) / (power * StrictMath.log(high / low));
        }

        @Override
        public String toString() {
            return call("log-uniform", low, high);
        }
    }

    /** Gaussian. */
    public record Normal(double mean, double sd) implements Distribution {
        public Normal {
            require(sd > 0, "the standard deviation must be positive");
        }

        @Override
        public double logDensity(double x) {
            double score = (x - mean) / sd;
            return -0.5 * score * score;
        }

        @Override
        public double cdf(double x) {
            return StandardNormal.cdf((x - mean) / sd);
        }

        @Override
        public double quantile(double probability) {
            return mean + sd * StandardNormal.quantile(probability);
        }

        @Override
        public double moment(int power) {
            return power == 1 ? mean : mean * mean + sd * sd;
        }

        @Override
        public String toString() {
            return call("normal", mean, sd);
        }
    }

    /** The exponential of a Gaussian. */
    public record LogNormal(Normal log) implements Distribution {
        @Override
        public double logDensity(double x) {
            return x > 0 ? log.logDensity(StrictMath.log(x)) - StrictMath.log(x) : NEVER;
        }

        @Override
        public double cdf(double x) {
            return x > 0 ? log.cdf(StrictMath.log(x)) : 0;
        }

        @Override
        public double quantile(double probability) {
            return StrictMath.exp(log.quantile(probability));
        }

        @Override
        public double moment(int power) {
            return StrictMath.exp(power * log.mean() + 0.5 * power * power * log.sd() * log.sd());
        }

        @Override
        public String toString() {
            return call("log-normal", log.mean(), log.sd());
        }
    }

    /** The magnitude of a Gaussian of mean zero. */
    public record HalfNormal(double sd) implements Distribution {
        public HalfNormal {
            require(sd > 0, "the scale must be positive");
        }

        @Override
        public double logDensity(double x) {
            return x >= 0 ? -0.5 * (x / sd) * (x / sd) : NEVER;
        }

        @Override
        public double cdf(double x) {
            return x > 0 ? 2 * StandardNormal.cdf(x / sd) - 1 : 0;
        }

        @Override
        public double quantile(double probability) {
            return sd * StandardNormal.quantile((1 + probability) / 2);
        }

        @Override
        public double moment(int power) {
            return power == 1 ? sd * Math.sqrt(2 / Math.PI) : sd * sd;
        }

        @Override
        public String toString() {
            return call("half-normal", sd);
        }
    }

    /** Gamma, by shape and rate. */
    public record Gamma(double shape, double rate) implements Distribution {
        public Gamma {
            require(shape > 0 && rate > 0, "both arguments must be positive");
        }

        /** Its quantiles are found to a relative accuracy: the absolute one is set out of the way. */
        private GammaDistribution unit() {
            return new GammaDistribution(shape, 1, 1e-100);
        }

        @Override
        public double logDensity(double x) {
            return x > 0 ? (shape - 1) * StrictMath.log(x) - rate * x : NEVER;
        }

        @Override
        public double cdf(double x) {
            return unit().cumulativeProbability(x * rate);
        }

        @Override
        public double quantile(double probability) {
            return unit().inverseCumulativeProbability(probability) / rate;
        }

        @Override
        public double moment(int power) {
            return power == 1 ? shape / rate : shape * (shape + 1) / (rate * rate);
        }

        @Override
        public String toString() {
            return call("gamma", shape, rate);
        }
    }

    /** The reciprocal of a gamma variate, whose rate becomes the scale. */
    public record InverseGamma(Gamma reciprocal) implements Distribution {
        @Override
        public double logDensity(double x) {
            return x > 0 ? -(reciprocal.shape() + 1) * StrictMath.log(x) - reciprocal.rate() / x : NEVER;
        }

        @Override
        public double cdf(double x) {
            return x > 0 ? 1 - reciprocal.cdf(1 / x) : 0;
        }

        @Override
        public double quantile(double probability) {
            return 1 / reciprocal.quantile(1 - probability);
        }

        @Override
        public double moment(int power) {
            double moment = 1;
            for (int k = 1; k <= power; k++) {
                moment *= reciprocal.rate() / Math.max(reciprocal.shape() - k, 0);
            }
            return moment;
        }

        @Override
        public String toString() {
            return call("inverse-gamma", reciprocal.shape(), reciprocal.rate());
        }
    }

    /** The improper density 1/x, for a noise level. */
    public record Jeffreys() implements Distribution {
        @Override
        public double logDensity(double x) {
            return x > 0 ? -StrictMath.log(x) : NEVER;
        }

        @Override
        public double cdf(double x) {
            return Double.NaN;
        }

        @Override
        public double quantile(double probability) {
            return probability == 0 ? 0 : probability == 1 ? Double.POSITIVE_INFINITY : Double.NaN;
        }

        @Override
        public double moment(int power) {
            return Double.POSITIVE_INFINITY;
        }

        @Override
        public boolean proper() {
            return false;
        }

        @Override
        public double clamp(double x) {
            return x;
        }

        @Override
        public String toString() {
            return "jeffreys";
        }
    }
}
