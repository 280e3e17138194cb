package sonde.tests;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import sonde.api.ModelOutage;
import sonde.inference.NamedArrays;
import sonde.inference.posterior.Posterior;
import sonde.inference.sampling.Chains;
import sonde.inference.sampling.Method;
import sonde.inference.sampling.Sampler;
import sonde.inference.sampling.Trial;
import sonde.inference.sampling.Work;
import sonde.tests.benchmarks.Calibration;

/** A quick simulation-based calibration of every exact sampler. {@code benchmarks/run calibration} is the long one. */
class CalibrationTest {
    static List<List<String>> samplers() {
        return Calibration.samplers();
    }

    @ParameterizedTest
    @MethodSource("samplers")
    void theTruthsRankIsUniform(List<String> sampler) throws ModelOutage {
        Map.Entry<String, Double> worst = Calibration.of(
                        sampler, 40, sampler.contains("surrogate.exact=true") ? 25 : 100, (method, posterior) -> method)
                .worst();
        assertThat(worst.getValue()).as(worst.getKey()).isLessThan(Calibration.MAX_SCORE);
    }

    @Test
    void aDroppedJacobianIsCaught() throws ModelOutage {
        Map.Entry<String, Double> worst = Calibration.of(
                        List.of("sampler.method=transport"), 150, 75, WithoutJacobian::new)
                .worst();
        assertThat(worst.getKey()).isEqualTo("variance");
        assertThat(worst.getValue()).isGreaterThan(Calibration.MAX_SCORE);
    }

    /** The variance is sampled by its logarithm, and this leaves that change of variable out of the density. */
    private record WithoutJacobian(Method right, Posterior posterior) implements Method {
        @Override
        public NamedArrays start() {
            return right.start();
        }

        @Override
        public Work next(NamedArrays state) {
            Work work = right.next(state);
            return work instanceof Work.Sample sample ? new Work.Sample(spoilt(sample.sampler()), List.of()) : work;
        }

        private Sampler spoilt(Sampler sampler) {
            return new Sampler() {
                @Override
                public double[][] starts() {
                    return sampler.starts();
                }

                @Override
                public Proposal proposal(int lanes) {
                    return sampler.proposal(lanes);
                }

                @Override
                public Prior prior(int lanes) {
                    Prior prior = sampler.prior(lanes);
                    return trial -> {
                        prior.evaluate(trial);
                        for (int c = 0; c < lanes; c++) {
                            trial.logPrior[c] -= Math.log(posterior.variance().of(trial.draw, lanes, c));
                        }
                    };
                }

                @Override
                public int accept(Chains chains, Trial trial) {
                    return sampler.accept(chains, trial);
                }
            };
        }
    }
}
