package sonde.inference.diagnostics;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.Random;
import java.util.stream.DoubleStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ImportanceWeightsTest {
    private final Random random = new Random(13);

    /** U^−k has a Pareto tail of shape k. With 600 in the tail, the standard error is (1 + k) / √600. */
    @ParameterizedTest
    @ValueSource(doubles = {0.1, 0.5, 0.9})
    void recoversAParetoTail(double shape) {
        ImportanceWeights weights = new ImportanceWeights(
                random.doubles(40_000).map(u -> -shape * Math.log(u)).toArray());
        assertThat(weights.paretoK()).isCloseTo(shape, within(4 * (1 + shape) / Math.sqrt(600)));
    }

    @Test
    void aShiftOfOneSdIsMissedByKButNotByTheEss() {
        ImportanceWeights weights = new ImportanceWeights(
                DoubleStream.generate(random::nextGaussian).limit(40_000).toArray());
        assertThat(weights.paretoK()).isLessThan(0.7);
        assertThat(weights.essShare()).isCloseTo(Math.exp(-1), within(0.05));
    }

    @Test
    void failedSolvesWeighNothingAndNoSolvesIsUndefined() {
        double[] logs = new double[300];
        assertThat(new ImportanceWeights(logs).paretoK()).isZero();
        Arrays.fill(logs, 0, 200, Double.NEGATIVE_INFINITY);
        assertThat(new ImportanceWeights(logs).essShare()).isCloseTo(1 / 3.0, within(1e-12));
        Arrays.fill(logs, Double.NEGATIVE_INFINITY);
        assertThat(new ImportanceWeights(logs).essShare()).isNaN();
    }
}
