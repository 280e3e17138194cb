package sonde.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Under Student-t noise, two sets of readings of one cell that contradict each other give two narrow modes, with a valley of over
 * a hundred in log density between them. The prior favours one, and quadrature gives their weights.
 */
class TemperingTest {
    private static final int READINGS = 10;
    private static final double[] SDS = {0.02, 0.0199};

    @TempDir
    Path scratch;

    private Path problem() throws IOException {
        Files.writeString(scratch.resolve("matrix.csv"), "1,0,0,0\n".repeat(2 * READINGS));
        Files.writeString(
                scratch.resolve("data.csv"), "value,sd\n" + ("-1," + SDS[0] + "\n1," + SDS[1] + "\n").repeat(READINGS));
        return Files.writeString(scratch.resolve("problem.toml"), """
            model = { kind = "linear", matrix = "matrix.csv" }
            data.file = "data.csv"
            field = { x = { from = 0, to = 4, cells = 4 }, modes = 4, transform = "none", facies = { 0 = -1, 1 = 1 } }
            prior = { kernel = "matern32", sd = "uniform(0.7, 1.5)", length = 2, mean = 0.6 }
            noise = { scale = 1, distribution = "student-t(4)" }
            """);
    }

    /** The weight of the positive mode, and the mean of the variance. */
    private static double[] exact() {
        double[] sums = new double[3];
        for (double x = -1.1; x < 1.1; x += 2e-4) {
            double likelihood = Math.pow(
                    (1 + Math.pow((x + 1) / SDS[0], 2) / 4) * (1 + Math.pow((x - 1) / SDS[1], 2) / 4), -2.5 * READINGS);
            for (double sd = 0.705; sd < 1.5; sd += 0.01) {
                double weight = likelihood * Math.exp(-0.5 * Math.pow((x - 0.6) / sd, 2)) / sd;
                sums[0] += weight;
                sums[1] += x > 0 ? weight : 0;
                sums[2] += weight * sd * sd;
            }
        }
        return new double[] {sums[1] / sums[0], sums[2] / sums[0]};
    }

    @ParameterizedTest
    @ValueSource(strings = {"sampler.method=transport sampler.temperatures=10", "sampler.method=auto"})
    void recoversBothWeights(String settings) throws IOException {
        Path run = Sonde.run(
                problem(),
                scratch.resolve("run"),
                (settings + " sampler.chains=8 stop.ess=500 stop.rhat=1.03").split(" "));
        JsonNode summary = Sonde.summary(run);
        double[] exact = exact();
        assertThat(exact[0]).isBetween(0.6, 0.8);
        assertThat(Csv.read(run.resolve("field.csv")).column("facies_1")[0])
                .isCloseTo(
                        exact[0],
                        within(4.5
                                * Math.sqrt(exact[0]
                                        * (1 - exact[0])
                                        / summary.path("min_ess").asDouble())));
        JsonNode variance = summary.at("/parameters/variance");
        assertThat(variance.path("mean").asDouble())
                .isCloseTo(
                        exact[1],
                        within(4.5
                                * variance.path("sd").asDouble()
                                / Math.sqrt(variance.path("ess_bulk").asDouble())));
        assertThat(Sonde.warningCodes(summary).contains("tempered")).isEqualTo(settings.endsWith("auto"));
    }

    /** It has no second chain to start at the other mode. */
    @Test
    void aSingleChainIsTemperedAtOnce() throws IOException {
        Path run = Sonde.run(problem(), scratch.resolve("run"), "sampler.chains=1", "stop.steps=20");
        assertThat(Sonde.warningCodes(Sonde.summary(run))).contains("tempered");
    }

    /** The control: the problem above does need tempering. */
    @Test
    void withoutItTheRunFindsOneModeAndWarns() throws IOException {
        Path run = Sonde.run(problem(), scratch.resolve("run"), "sampler.temperatures=1", "sampler.chains=8");
        assertThat(Csv.read(run.resolve("field.csv")).column("facies_1")[0]).isEqualTo(1);
        assertThat(Sonde.warningCodes(Sonde.summary(run))).contains("several_modes");
    }

    @ParameterizedTest
    @ValueSource(strings = {"transport", "mala", "hmc"})
    void findsTheExactPosteriorOfTheHyperparameters(String method) throws IOException {
        LinearProblem problem = new LinearProblem(scratch);
        problem.assertHyperparameters(
                0.1,
                Sonde.run(
                        problem.file,
                        scratch.resolve("run"),
                        problem.inferring(
                                0.1,
                                "sampler.method=" + method,
                                "sampler.temperatures=3",
                                "sampler.chains=16",
                                "stop.ess=2500")));
    }

    @Test
    void refusesLaddersThatWouldNotFitInMemory() {
        assertThat(Sonde.call(
                                "check",
                                Checkout.example("seismic"),
                                Sonde.sets("sampler.temperatures=64", "sampler.chains=1024"))
                        .expect(2)
                        .err())
                .contains("lower field.modes");
    }

    @Test
    void resumesToTheSameBytesOnAnyThreads() throws IOException {
        String[] settings = {"sampler.temperatures=4", "sampler.chains=6", "sampler.warmup=110", "stop.steps=53"};
        Path run = MethodsTest.begin(problem(), scratch.resolve("halting"), settings);
        assertThat(MethodsTest.finishHaltingly(run)).isGreaterThan(2);
        assertThat(Sonde.draws(run)).isEqualTo(Sonde.draws(Sonde.run(problem(), scratch.resolve("calm"), settings)));
    }

    @ParameterizedTest
    @CsvSource({
        "sampler.method=pcn, 'to be auto, transport, hmc or mala'",
        "surrogate.kind=adaptive, where a surrogate has not been checked"
    })
    void refusesWhatCannotBeTempered(String setting, String message) throws IOException {
        assertThat(Sonde.call("check", problem(), Sonde.sets("sampler.temperatures=4", setting))
                        .expect(2)
                        .err())
                .contains(message);
    }
}
