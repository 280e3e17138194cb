package sonde.inference.method.tempering;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.Optional;
import java.util.Random;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import sonde.inference.NamedArrays;
import sonde.inference.diagnostics.Draws;
import sonde.inference.sampling.Method;
import sonde.inference.sampling.Report;
import sonde.inference.sampling.Work;

class EscalationTest {
    private static final int CHAINS = 8;
    private static final int STEPS = 400;

    /** Autoregressive chains of unit variance, of which the first is shifted. */
    private static Draws chains(double correlation, double shift) {
        Random random = new Random(5);
        Draws draws = new Draws(CHAINS, 2, 1, 1000);
        double[] values =
                DoubleStream.generate(random::nextGaussian).limit(CHAINS).toArray();
        for (int step = 1; step <= STEPS; step++) {
            Arrays.setAll(
                    values,
                    c -> correlation * values[c] + Math.sqrt(1 - correlation * correlation) * random.nextGaussian());
            draws.offer(
                    step,
                    IntStream.range(0, 2 * CHAINS)
                            .mapToDouble(at -> values[at / 2] + (at == 0 ? shift : 0))
                            .toArray());
        }
        return draws;
    }

    /** One window, one round of solves, and then sampling. */
    private record Plain() implements Method {
        @Override
        public Report report(NamedArrays state) {
            return Report.of("plain");
        }

        @Override
        public Optional<NamedArrays> migrate(NamedArrays stored, double[][] draws) {
            return Optional.empty();
        }

        @Override
        public NamedArrays start() {
            return NamedArrays.empty(1).with("stage", 0);
        }

        @Override
        public Work next(NamedArrays state) {
            return switch ((int) state.scalar("stage")) {
                case 0 -> new Work.WarmUp(null, new double[0][], STEPS, window -> start().with("stage", 1));
                case 1 -> Work.Solve.nothing(() -> start().with("stage", 2));
                default -> new Work.Sample(null, new double[0][]);
            };
        }
    }

    @ParameterizedTest
    @CsvSource({"0.5, 0, false", "0.99, 0, false", "0.5, 6, true", "0.9, 12, true"})
    void tempersChainsThatAreApartButNotThoseThatAreSlow(double correlation, double shift, boolean tempers) {
        Plain plain = new Plain();
        Method method = new Escalation(plain, plain);
        NamedArrays state = ((Work.WarmUp) method.next(method.start()))
                .then()
                .apply(new Work.Window(chains(correlation, shift), new double[0][]));
        Work last = method.next(((Work.Solve) method.next(state)).then().apply(new double[0][]));
        assertThat(last).isInstanceOf(tempers ? Work.Solve.class : Work.Sample.class);
    }
}
