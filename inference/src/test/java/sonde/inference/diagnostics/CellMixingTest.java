package sonde.inference.diagnostics;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import sonde.inference.Parallel;
import sonde.inference.sampling.StopRule;

class CellMixingTest {
    private static final int CHAINS = 8;
    private static final int LENGTH = 2000;

    private final SplittableRandom random = new SplittableRandom(1);

    /** Independent draws, whose scale depends on their chain. */
    private double[][] chains(DoubleUnaryOperator scale) {
        return IntStream.range(0, CHAINS)
                .mapToObj(chain -> IntStream.range(0, LENGTH)
                        .mapToDouble(i -> scale.applyAsDouble(chain) * random.nextGaussian())
                        .toArray())
                .toArray(double[][]::new);
    }

    @Test
    void independentGaussianDrawsAreWorthTheirNumber() {
        CellMixing cell = CellMixing.of(0, chains(chain -> 1), true);
        assertThat(cell.ess()).isCloseTo(CHAINS * LENGTH, withinPercentage(15));
        assertThat(cell.sdEss()).isCloseTo(CHAINS * LENGTH, withinPercentage(15));
    }

    @Test
    void aCellWhoseSdDiffersByChainHoldsUpOnlyTheStrictRule() {
        CellMixing cell = CellMixing.of(7, chains(chain -> chain == 0 ? 3 : 1), true);
        assertThat(cell.ess()).isGreaterThan(10_000);

        Draws draws = new Draws(CHAINS, 1, 1, 1000);
        double[][] mixed = chains(chain -> 1);
        IntStream.range(0, LENGTH)
                .forEach(i -> draws.offer(
                        i + 1, Arrays.stream(mixed).mapToDouble(own -> own[i]).toArray()));
        Convergence sound = Convergence.of(draws, 1, Parallel.SERIAL);
        Convergence unsettled = sound.with(Marginal.UNKNOWN, List.of(cell));
        StopRule released = new StopRule(1000, 1.01, 0, LENGTH);
        StopRule strict = released.strict(CHAINS);

        assertThat(released.isMet(unsettled)).isTrue();
        assertThat(strict.isMet(sound)).isTrue();
        assertThat(strict.isMet(unsettled)).isFalse();
        assertThat(strict.leastSecondary(unsettled).orElseThrow().subject()).isEqualTo("the sd of cell 7");
    }
}
