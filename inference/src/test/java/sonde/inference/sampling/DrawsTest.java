package sonde.inference.sampling;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Arrays;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import sonde.inference.diagnostics.Draws;

class DrawsTest {
    private static Draws afterSteps(int steps, double ess) {
        Draws draws = new Draws(1024, 1, 1, ess);
        for (int step = 1; step <= steps; step++) {
            double[] row = new double[1024];
            Arrays.fill(row, step);
            draws.offer(step, row);
        }
        return draws;
    }

    @Test
    void theStrideWidensToHoldACap() {
        Draws draws = afterSteps(5003, 1000);
        assertThat(draws.count()).isBetween(1 << 16, 1 << 17);
        assertThat(draws.series(0)[7])
                .containsExactly(LongStream.rangeClosed(1, 5003 / draws.stride())
                        .mapToDouble(i -> i * draws.stride())
                        .toArray());
    }

    @Test
    void theCapLeavesRoomForTheEffectiveSampleWanted() {
        assertThat(afterSteps(5003, 200_000).count()).isGreaterThanOrEqualTo(4 * 200_000);
    }

    @Test
    void aGapIsAnError() {
        assertThatThrownBy(() -> afterSteps(3, 10).offer(5, new double[1024])).hasMessageContaining("step 4");
    }
}
