package sonde.tests;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import sonde.api.ModelOutage;
import sonde.inference.NamedArrays;
import sonde.inference.posterior.Slot;
import sonde.inference.posterior.Target;
import sonde.inference.sampling.Evaluation;
import sonde.inference.sampling.Method;
import sonde.inference.sampling.Report;
import sonde.inference.sampling.Work;
import sonde.tests.benchmarks.Calibration;

/** A quick simulation-based calibration of every exact sampler. {@code benchmarks/run calibration} is the long one. */
class CalibrationTest {
    private static final int REPEATS = 40;

    static List<List<String>> samplers() {
        return Calibration.samplers();
    }

    @ParameterizedTest
    @MethodSource("samplers")
    void theTruthsRankIsUniform(List<String> sampler) throws ModelOutage {
        Map.Entry<String, Double> worst = Calibration.of(
                        sampler,
                        REPEATS,
                        sampler.contains("surrogate.exact=true") ? 25 : 100,
                        (method, posterior) -> method)
                .worst();
        assertThat(worst.getValue()).as(worst.getKey()).isLessThan(Calibration.MAX_SCORE);
    }

    @Test
    void aDroppedJacobianIsCaught() throws ModelOutage {
        Map.Entry<String, Double> worst = Calibration.of(
                        List.of("sampler.method=transport"), REPEATS, 100, WithoutJacobian::new)
                .worst();
        assertThat(worst.getKey()).isEqualTo("variance");
        assertThat(worst.getValue()).isGreaterThan(Calibration.MAX_SCORE);
    }

    /** The variance is sampled by its logarithm, and this leaves that change of variable out of the density. */
    private record WithoutJacobian(Method right, Target target) implements Method {
        @Override
        public Report report(NamedArrays state) {
            return right.report(state);
        }

        @Override
        public Optional<NamedArrays> migrate(NamedArrays stored, double[][] draws) {
            return Optional.empty();
        }

        @Override
        public NamedArrays start() {
            return right.start();
        }

        @Override
        public Work next(NamedArrays state) {
            Work work = right.next(state);
            return work instanceof Work.Sample sample
                    ? new Work.Sample(sample.kernel().evaluatedBy(this::spoilt), sample.starts())
                    : work;
        }

        private Evaluation spoilt(int lanes) {
            Slot variance = target.layout().spans().get(0).variance();
            return (trial, likelihood) -> {
                Evaluation.LIKELIHOOD.fill(trial, likelihood);
                Arrays.setAll(
                        trial.logLikelihood, c -> trial.logLikelihood[c] - Math.log(variance.of(trial.draw, lanes, c)));
            };
        }
    }
}
