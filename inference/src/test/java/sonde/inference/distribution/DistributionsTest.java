package sonde.inference.distribution;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.Arrays;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class DistributionsTest {
    static Stream<Distribution> priors() {
        return Stream.of(
                new Distributions.Uniform(2, 5),
                new Distributions.LogUniform(0.1, 7),
                new Distributions.Normal(-1, 3),
                new Distributions.LogNormal(new Distributions.Normal(0.3, 0.4)),
                new Distributions.HalfNormal(2),
                new Distributions.Gamma(2.5, 1e6),
                new Distributions.InverseGamma(new Distributions.Gamma(7, 0.02)),
                Derived.square(new Distributions.HalfNormal(0.5)),
                Derived.square(new Distributions.LogUniform(0.1, 2)),
                Derived.logarithm(new Distributions.Uniform(1000, 3300)));
    }

    @ParameterizedTest
    @MethodSource("priors")
    void densityIsTheSlopeOfTheCdf(Distribution prior) {
        double[] offsets = DoubleStream.of(0.02, 0.3, 0.6, 0.97)
                .map(p -> {
                    double x = prior.quantile(p);
                    assertThat(prior.cdf(x)).isCloseTo(p, within(1e-10));
                    double slope = 2e-5 / (prior.quantile(p + 1e-5) - prior.quantile(p - 1e-5));
                    return prior.logDensity(x) - Math.log(slope);
                })
                .toArray();
        Arrays.stream(offsets).forEach(offset -> assertThat(offset).isCloseTo(offsets[0], within(1e-5)));
    }

    @ParameterizedTest
    @MethodSource("priors")
    void momentsAgreeWithQuadrature(Distribution prior) {
        Quadrature quadrature = Quadrature.over(prior);
        assertThat(quadrature.mean(x -> x)).isCloseTo(prior.moment(1), withinPercentage(1e-3));
        assertThat(quadrature.mean(x -> x * x)).isCloseTo(prior.moment(2), withinPercentage(1e-2));
    }

    @Test
    void anInverseGammaOfShapeOneHasNoMean() {
        assertThat(new Distributions.InverseGamma(new Distributions.Gamma(1, 1)).moment(1))
                .isInfinite();
    }
}
