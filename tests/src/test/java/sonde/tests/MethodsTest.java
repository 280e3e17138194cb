package sonde.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import sonde.engine.problem.Inversion;
import sonde.engine.problem.ProblemFiles;
import sonde.engine.run.Engine;
import sonde.engine.run.Run;
import sonde.inference.diagnostics.Sample;
import sonde.inference.distribution.Distributions;
import sonde.inference.distribution.Quadrature;
import sonde.storage.RunFolder;
import sonde.tests.benchmarks.Calibration;

/** One contract for every method: the right posterior, the right prior, and the same draws however it is interrupted. */
class MethodsTest {
    private static final Path DIFFUSION = Checkout.example("diffusion-sin");

    @TempDir
    Path scratch;

    static Stream<String> methods() {
        return Calibration.methods().stream();
    }

    /** Resumes a run again and again, each time interrupting it after a few checkpoints, and returns how often. */
    static int finishHaltingly(Path run) {
        int halts = 0;
        while (true) {
            AtomicInteger left = new AtomicInteger(2 + halts / 2);
            try (Engine engine = new Engine(1 + halts % 3);
                    Run resumed = Run.resume(new RunFolder(run), List.of("stop.time=1h"))) {
                JsonNode summary = resumed.execute(
                        engine,
                        snapshot -> {
                            if (left.decrementAndGet() == 0) {
                                resumed.interrupt();
                            }
                        },
                        results -> {});
                if (summary.path("status").asText().equals("finished")) {
                    return halts;
                }
                halts++;
            }
        }
    }

    /** Makes a run that has done no work yet. */
    static Path begin(Path problem, Path run, String... overrides) {
        Run.create(
                        new RunFolder(run),
                        Inversion.prepare(new ProblemFiles(problem, Optional.empty(), List.of(overrides))),
                        0)
                .close();
        return run;
    }

    /**
     * The walks that are not whitened stick where the prior of ξ narrows. So the kernel is rough, and for them the prior's sd has a
     * smaller range.
     */
    @ParameterizedTest
    @MethodSource("methods")
    void findsTheExactPosteriorOfTheHyperparameters(String method) throws IOException {
        LinearProblem problem = new LinearProblem(scratch);
        double leastSd = List.of("joint-random-walk", "rescaled", "conditional-covariance")
                        .contains(method)
                ? 0.6
                : LinearProblem.LEAST_SD;
        problem.assertHyperparameters(
                leastSd,
                Sonde.run(
                        problem.file,
                        scratch.resolve("run"),
                        problem.inferring(leastSd, "sampler.method=" + method, "sampler.chains=16", "stop.ess=2500")));
    }

    @ParameterizedTest
    @MethodSource("methods")
    void returnsThePriorOfTheLength(String method) throws IOException {
        Path run = Sonde.run(
                DIFFUSION,
                scratch.resolve("run"),
                "sampler.method=" + method,
                "sampler.prior_only=true",
                "prior.kernel=matern32",
                "field.modes=4",
                "field.x.cells=19",
                "sampler.chains=16",
                "stop.ess=2000");
        JsonNode length = Sonde.summary(run).at("/parameters/length");
        Map.of("q05", 0.05, "q50", 0.5, "q95", 0.95)
                .forEach((key, p) -> assertThat(Math.log(length.path(key).asDouble() / 0.1) / Math.log(7))
                        .as(key)
                        .isCloseTo(
                                p,
                                within(4.5
                                        * Math.sqrt(p
                                                * (1 - p)
                                                / length.path(p == 0.5 ? "ess_bulk" : "ess_tail")
                                                        .asDouble()))));
    }

    @Test
    void theJointWalksFailureOnTheSeismicPriorIsReported() {
        Sonde.Result result = Sonde.call(
                        "run",
                        Checkout.example("seismic"),
                        "--out",
                        scratch.resolve("run"),
                        Sonde.sets(
                                "sampler.method=joint-random-walk",
                                "sampler.prior_only=true",
                                "sampler.chains=8",
                                "sampler.warmup=3000",
                                "stop.max_steps=5000"))
                .expect(3);
        assertThat(result.out()).contains("NOT CONVERGED");
    }

    @ParameterizedTest
    @MethodSource("methods")
    void resumesToTheSameBytes(String method) {
        String[] settings = {
            "sampler.method=" + method,
            "sampler.chains=6",
            "sampler.warmup=200",
            "sampler.adapt=70",
            "stop.steps=203",
            "field.x.cells=19"
        };
        Path run = begin(DIFFUSION, scratch.resolve("halting"), settings);
        assertThat(finishHaltingly(run)).isGreaterThan(2);
        assertThat(Sonde.draws(run)).isEqualTo(Sonde.draws(Sonde.run(DIFFUSION, scratch.resolve("calm"), settings)));
    }

    @Test
    void aWalkCanBeSetByHand() {
        Csv draws = Csv.of(Sonde.draws(Sonde.run(
                DIFFUSION,
                scratch.resolve("run"),
                "sampler.method=joint-random-walk",
                "sampler.warmup=0",
                "sampler.adapt=false",
                "sampler.step_size=1e-7",
                "sampler.start=2",
                "sampler.chains=2",
                "stop.steps=400")));
        double[] xi = draws.column("xi.3");
        assertThat(xi[0]).isCloseTo(2, within(1e-6));
        assertThat(Sample.sd(IntStream.range(1, 400)
                        .mapToDouble(i -> xi[i] - xi[i - 1])
                        .filter(step -> step != 0)
                        .toArray()))
                .isCloseTo(1e-7, withinPercentage(25));
    }

    /** With the tail completed, even two modes give the prior its whole variance in every cell. */
    @Test
    void theTailRestoresWhatTruncationDropped() throws IOException {
        String[] settings = {
            "sampler.prior_only=true",
            "prior.variance=1",
            "field.x.cells=19",
            "field.modes=2",
            "stop.ess=8000",
            "field.tail_modes=0"
        };
        double[] truncated = Csv.read(
                        Sonde.run(DIFFUSION, scratch.resolve("cut"), settings).resolve("field.csv"))
                .column("latent_sd");
        settings[5] = "field.tail_modes=17";
        Path run = Sonde.run(DIFFUSION, scratch.resolve("whole"), settings);
        assertThat(Arrays.stream(truncated)).allMatch(sd -> sd < 0.95);
        assertThat(Arrays.stream(Csv.read(run.resolve("field.csv")).column("latent_sd")))
                .allMatch(sd -> Math.abs(sd - 1) < 4.5 / Math.sqrt(8000));
        // The tail is correlated with the sampled modes as the kernel says, which independent noise would not be.
        Csv fields = Csv.of(Sonde.call("export", run, "--format", "fields", "--draws", 8000)
                .expect(0)
                .out());
        String[] first = fields.rows().get(0);
        String[] last = fields.rows().get(18);
        double covariance = IntStream.range(first.length - 8000, first.length)
                .mapToDouble(k -> Math.log(Double.parseDouble(first[k])) * Math.log(Double.parseDouble(last[k])))
                .average()
                .orElseThrow();
        double expected = Quadrature.over(new Distributions.LogUniform(0.1, 0.7))
                .mean(l -> Math.exp(-0.5 * Math.pow(18 / 19.0 / l, 2)));
        assertThat(covariance).isCloseTo(expected, within(4.5 / Math.sqrt(4000)));
    }
}
