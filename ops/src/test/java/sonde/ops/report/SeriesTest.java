package sonde.ops.report;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.Random;
import java.util.function.DoubleUnaryOperator;
import org.junit.jupiter.api.Test;
import sonde.inference.diagnostics.Draws;
import sonde.inference.distribution.Distributions;
import sonde.ops.chart.Figure;
import sonde.ops.chart.Markup;

class SeriesTest {
    private static double[][] chains(int count, DoubleUnaryOperator change) {
        Random random = new Random(1);
        double[][] chains = new double[count][1000];
        for (double[] chain : chains) {
            Arrays.setAll(chain, i -> change.applyAsDouble(10 + random.nextGaussian()));
        }
        return chains;
    }

    private static String drawn(double[][] chains) {
        Figure figure = new Figure("test", 3, 180);
        ChainSection.panels(figure, "q", "", new Series(chains, 1));
        ParameterSection.panel(figure, "q", new Distributions.Jeffreys(), new Series(chains, 1));
        Markup out = new Markup();
        out.add(figure.svg(""));
        assertThat(out.toString()).doesNotContain("NaN", "Infinity", "undefined");
        return out.toString();
    }

    @Test
    void ranksAreFlatForMixedChainsWhateverTheScale() {
        double[][] plain = new Series(chains(4, x -> x), 1).rankShares(10);
        for (double[] chain : plain) {
            assertThat(Arrays.stream(chain))
                    .allSatisfy(share -> assertThat(share).isCloseTo(0.1, within(0.035)));
        }
        assertThat(new Series(chains(4, x -> x * 1e-12), 1).rankShares(10)).isDeepEqualTo(plain);
        assertThat(new Series(chains(4, x -> 1e6 + 1e-3 * x), 1).rankShares(10)).isDeepEqualTo(plain);
    }

    @Test
    void tinyAndOffsetDrawsGetAxesOfTheirOwnSize() {
        assertThat(drawn(chains(4, x -> x * 1e-12))).contains(">1e-11<", ">1.2e-11<");
        assertThat(drawn(chains(4, x -> 1e6 + 1e-3 * (x - 10)))).contains(">q − 1000000<", ">0.002<");
    }

    @Test
    void aStuckChainIsAmongThoseShown() {
        double[][] chains = chains(32, x -> x);
        Arrays.fill(chains[26], 10.2);
        assertThat(drawn(chains)).contains(">chain 27<");
    }

    @Test
    void constantChainsAreDrawn() {
        assertThat(drawn(chains(4, x -> 3))).contains(">3<", ">chain 4<");
        assertThat(drawn(new double[][] {{7}})).contains(">7<", ">chain 1<");
    }

    @Test
    void aLongRunIsThinnedAndKeepsItsSteps() {
        Draws draws = new Draws(2, 1, 5, 1000);
        for (long step = 5; step <= 200_000; step += 5) {
            draws.offer(step, new double[] {step, -step});
        }
        Series series = Series.of(draws, 0);
        assertThat(series.stride()).isEqualTo(20);
        assertThat(series.chains()[1]).hasSize(10_000).startsWith(-20, -40).endsWith(-200_000);
    }
}
