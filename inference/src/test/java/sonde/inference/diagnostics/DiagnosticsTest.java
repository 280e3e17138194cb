package sonde.inference.diagnostics;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import sonde.inference.Parallel;
import sonde.inference.sampling.StopRule;

class DiagnosticsTest {
    private final Random random = new Random(5);

    private static List<List<String>> table(String name) throws IOException {
        try (InputStream in = DiagnosticsTest.class.getResourceAsStream("/diagnostics/" + name)) {
            return new String(in.readAllBytes(), StandardCharsets.UTF_8)
                    .lines()
                    .map(line -> List.of(line.split(",")))
                    .toList();
        }
    }

    static Stream<List<String>> arviz() throws IOException {
        return table("expected.csv").stream().skip(1);
    }

    private static double[][] series(String name) throws IOException {
        List<List<String>> rows = table("draws.csv");
        int column = rows.get(0).indexOf(name);
        return IntStream.rangeClosed(1, 4)
                .mapToObj(chain -> rows.stream()
                        .filter(row -> row.get(0).equals("" + chain))
                        .mapToDouble(row -> Double.parseDouble(row.get(column)))
                        .toArray())
                .toArray(double[][]::new);
    }

    @ParameterizedTest
    @MethodSource("arviz")
    void agreesWithArvizToItsPrintedDigits(List<String> expected) throws IOException {
        Marginal marginal = Marginal.of(series(expected.get(0)));
        assertThat(marginal.rhat()).isCloseTo(Double.parseDouble(expected.get(1)), within(1e-6));
        assertThat(marginal.essBulk()).isCloseTo(Double.parseDouble(expected.get(2)), within(1e-3));
        assertThat(marginal.essTail()).isCloseTo(Double.parseDouble(expected.get(3)), within(1e-3));
    }

    @ParameterizedTest
    @CsvSource({"0,1e-12", "1e6,1e-3"})
    void offsetAndScaleChangeNothingButTheMoments(double offset, double scale) throws IOException {
        double[][] chains = series("correlated");
        Marginal plain = Marginal.of(chains);
        Marginal moved = Marginal.of(moved(chains, offset, scale));
        assertThat(moved.essBulk()).isEqualTo(plain.essBulk());
        assertThat(moved.essTail()).isEqualTo(plain.essTail());
        assertThat(moved.rhat()).isCloseTo(plain.rhat(), within(1e-5));
        assertThat(moved.sd() / scale).isCloseTo(plain.sd(), withinPercentage(1e-4));
        assertThat(multivariateEss(moved(chains, offset, scale)))
                .isCloseTo(multivariateEss(chains), withinPercentage(1e-3));
    }

    private static double[][] moved(double[][] chains, double offset, double scale) {
        return Arrays.stream(chains)
                .map(chain -> Arrays.stream(chain).map(x -> offset + scale * x).toArray())
                .toArray(double[][]::new);
    }

    /** Beside a coordinate of ordinary size. */
    private static double multivariateEss(double[][] chains) {
        Random other = new Random(6);
        Draws draws = new Draws(chains.length, 3, 1, 10);
        for (int step = 0; step < chains[0].length; step++) {
            double[] row = other.doubles(3L * chains.length).toArray();
            for (int chain = 0; chain < chains.length; chain++) {
                row[3 * chain] = chains[chain][step];
            }
            draws.offer(step + 1, row);
        }
        double ess = Convergence.of(draws, draws.width() - 1, Parallel.SERIAL).multivariateEss();
        assertThat(ess).isPositive();
        return ess;
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 4})
    void aConstantChainNeverPassesOrDropsOut(int constant) {
        Draws draws = new Draws(4, 3, 1, 10);
        for (int step = 1; step <= 2000; step++) {
            double[] row = random.doubles(12).toArray();
            IntStream.range(0, constant).forEach(chain -> row[chain * 3 + 1] = 0.5);
            draws.offer(step, row);
        }
        Convergence convergence = Convergence.of(draws, draws.width() - 1, Parallel.SERIAL);
        assertThat(convergence.marginals().get(0).essBulk()).isGreaterThan(4000);
        assertThat(convergence.minEss()).isNaN();
        assertThat(convergence.maxRhat()).isNaN();
        assertThat(new StopRule(1, 100, 0, 1).isMet(convergence)).isFalse();
    }

    /** Independent AR(1) coordinates have a multivariate ESS of n over the geometric mean of (1 + ρ) / (1 − ρ). */
    @Test
    void multivariateEssMatchesAutoregression() {
        int dimension = 20;
        Draws draws = new Draws(8, dimension + 1, 1, 10);
        double[] row = DoubleStream.generate(random::nextGaussian)
                .limit(8 * (dimension + 1))
                .toArray();
        for (int step = 1; step <= 8000; step++) {
            row = row.clone();
            for (int at = 0; at < row.length; at++) {
                double rho = at % (dimension + 1) % 2 == 0 ? 0.8 : 0;
                row[at] = rho * row[at] + Math.sqrt(1 - rho * rho) * random.nextGaussian();
            }
            draws.offer(step, row);
        }
        // With 80 batches, the log of the estimate has a standard error of √(2 / (80 × 20)) = 3.5%.
        assertThat(Convergence.of(draws, draws.width() - 1, Parallel.SERIAL).multivariateEss())
                .isCloseTo(64_000 / 3.0, withinPercentage(4 * 3.5));
    }

    @Test
    void theTransformAgreesWithDirectSums() {
        double[] chain = random.doubles(300, -1, 1).toArray();
        Autocovariance autocovariance = new Autocovariance(new double[][] {chain});
        for (int lag : new int[] {3, 64, 299}) {
            double direct = IntStream.range(lag, 300)
                            .mapToDouble(i -> chain[i] * chain[i - lag])
                            .sum()
                    / 300;
            assertThat(autocovariance.at(lag)).isCloseTo(direct, within(1e-13));
        }
    }
}
