package sonde.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import sonde.api.ModelOutage;
import sonde.engine.problem.Inversion;
import sonde.engine.problem.ProblemFiles;
import sonde.engine.results.FaciesScore;
import sonde.formats.snapshots.SnapshotFile;
import sonde.inference.diagnostics.Sample;
import sonde.inference.lanes.Blocks;
import sonde.inference.lanes.KernelPath;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.PriorDraws;
import sonde.inference.sampling.Evaluation;
import sonde.inference.sampling.Likelihood;
import sonde.inference.sampling.Trial;
import sonde.inference.snesim.Extent;

/** A prior learnt from snapshots, on a small grid, through the models and the whole of a run. */
class LearntPriorTest {
    private static final Path EXAMPLE = Checkout.example("channels");
    private static final int SIDE = 10;

    @TempDir
    static Path folder;

    @TempDir
    Path scratch;

    /** The example with one straight channel at a random height and slope. The last snapshot is held back as the truth. */
    @BeforeAll
    static void writeSnapshots() throws IOException {
        Random random = new Random(4);
        double[][] snapshots = new double[121][SIDE * SIDE];
        for (double[] snapshot : snapshots) {
            double height = 1 + 7 * random.nextDouble();
            double slope = 0.3 * random.nextGaussian();
            Arrays.setAll(
                    snapshot,
                    cell -> Math.abs(Math.floorDiv(cell, SIDE) - height - slope * (cell % SIDE - 4.5)) < 1.5 ? 1 : 0);
        }
        try (Writer out = Files.newBufferedWriter(folder.resolve("snapshots.gslib"))) {
            SnapshotFile.write(out, Arrays.copyOf(snapshots, 120), Extent.of(SIDE, SIDE), false);
        }
        Files.writeString(
                folder.resolve("truth.csv"),
                IntStream.range(0, SIDE * SIDE)
                        .mapToObj(cell -> 3.2 * (cell % SIDE + 0.5) + "," + 3.2 * (Math.floorDiv(cell, SIDE) + 0.5)
                                + "," + (snapshots[120][cell] == 1 ? 10 : 1000))
                        .collect(Collectors.joining("\n", "x,y,value\n", "\n")));
    }

    private static String[] small(String... more) {
        return Stream.concat(
                        Stream.of(
                                "field.x.cells=" + SIDE,
                                "field.y.cells=" + SIDE,
                                "field.modes=4",
                                "prior.snapshots=" + folder.resolve("snapshots.gslib")),
                        Arrays.stream(more))
                .toArray(String[]::new);
    }

    private static Inversion prepare(String... more) {
        return Inversion.prepare(new ProblemFiles(EXAMPLE, Optional.empty(), List.of(small(more))));
    }

    private static Trial evaluate(Inversion inversion, KernelPath path, double[]... draws) throws ModelOutage {
        Trial trial = new Trial(inversion.layout(), draws.length);
        System.arraycopy(Blocks.of(draws, 0, draws.length), 0, trial.draw, 0, draws[0].length * draws.length);
        trial.wantsGradient = true;
        Likelihood likelihood = new Likelihood(inversion.target(), path, draws.length);
        Evaluation.LIKELIHOOD.fill(trial, likelihood);
        double[] first = trial.byDraw.clone();
        // The second time, the model has kept its factors.
        Evaluation.LIKELIHOOD.fill(trial, likelihood);
        assertThat(trial.byDraw).containsExactly(first);
        return trial;
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "prior.kernel=polynomial",
                "prior.kernel=gaussian",
                "prior.kernel=linear",
                "model.displacement.top.y=-0.05"
            })
    void theWholeGradientMatchesFiniteDifferences(String setting) throws ModelOutage {
        Inversion inversion = prepare(setting, "field.modes=12");
        double[][] draws = PriorDraws.of(inversion.layout(), KernelPath.best(), 11);
        draws[1][0] = 4;
        Trial together = evaluate(inversion, KernelPath.VECTOR, draws);
        for (int lane : new int[] {1, 10}) {
            double[] gradient = evaluate(inversion, KernelPath.PLAIN, draws[lane]).byDraw;
            assertThat(Blocks.lane(together.byDraw, draws.length, lane, 0, gradient.length))
                    .containsExactly(gradient);
            double[][] nudged = new double[2 * gradient.length][];
            Arrays.setAll(
                    nudged,
                    k -> IntStream.range(0, gradient.length)
                            .mapToDouble(i -> draws[lane][i] + (i != k / 2 ? 0 : k % 2 == 0 ? 1e-4 : -1e-4))
                            .toArray());
            double[] ends = evaluate(inversion, KernelPath.VECTOR, nudged).logLikelihood;
            double[] differences = IntStream.range(0, gradient.length)
                    .mapToDouble(i -> (ends[2 * i] - ends[2 * i + 1]) / 2e-4)
                    .toArray();
            assertThat(Dense.relativeError(new double[][] {gradient}, new double[][] {differences}))
                    .isLessThan(1e-5);
        }
    }

    /** Under weak data, importance sampling from the prior is an independent answer. */
    @ParameterizedTest
    @ValueSource(strings = {"auto", "adaptive-metropolis"})
    void aRunAgreesWithImportanceSampling(String method) throws IOException, ModelOutage {
        String[] settings = {
            "noise.sd=0.2",
            "sampler.method=" + method,
            "stop.ess=400",
            "stop.rhat=1.03",
            "sampler.warmup=" + (method.equals("auto") ? "auto" : 500)
        };
        Inversion inversion = prepare(settings);
        double[][] draws = PriorDraws.of(inversion.layout(), KernelPath.best(), 4000);
        Trial trial = new Trial(inversion.layout(), 16);
        Likelihood likelihood = new Likelihood(inversion.target(), KernelPath.best(), 16);
        double[] weights = Arrays.stream(Blocks.map(draws, 16, block -> {
                    System.arraycopy(block, 0, trial.draw, 0, block.length);
                    Evaluation.LIKELIHOOD.fill(trial, likelihood);
                    return trial.logLikelihood;
                }))
                .mapToDouble(log -> Math.exp(log[0]))
                .toArray();
        double total = Arrays.stream(weights).sum();
        double worth = total * total / Dense.dot(weights, 0, weights, weights.length);

        Path run = Sonde.run(EXAMPLE, scratch.resolve("run"), small(settings));
        Csv found = Csv.of(Sonde.draws(run));
        double error =
                Math.sqrt(1 / worth + 1 / Sonde.summary(run).path("min_ess").asDouble());
        double furthest = 0;
        for (int i = 0; i < 4; i++) {
            double[] own = Blocks.of(draws, 0, draws.length);
            double expected = Dense.dot(own, i * draws.length, weights, weights.length) / total;
            double[] xi = found.column("xi." + (i + 1));
            assertThat(Sample.mean(xi)).isCloseTo(expected, within(4.5 * error * Sample.sd(xi)));
            furthest = Math.max(furthest, Math.abs(expected) / error);
        }
        assertThat(furthest).as("how far the data move the prior").isGreaterThan(9);
    }

    @Test
    void checkReportsTheVarianceAndThePreImageError() {
        JsonNode few = Sonde.call("check", EXAMPLE, "--json", Sonde.sets(small()))
                .expect(0)
                .json();
        JsonNode many = Sonde.call(
                        "check", EXAMPLE, "--json", Sonde.sets(small("field.modes=100", "prior.kernel=linear")))
                .expect(0)
                .json();
        assertThat(few.path("snapshots").asInt()).isEqualTo(120);
        assertThat(few.path("preimage_error").asDouble()).isBetween(0.3, 0.8);
        assertThat(many.path("captured_variance").asDouble()).isCloseTo(1, within(1e-9));
        assertThat(many.path("preimage_error").asDouble()).isLessThan(1e-6);
    }

    @Test
    void resumesToTheSameBytesFromATrainingImage() {
        String[] settings = {
            "field.x.cells=8",
            "field.y.cells=8",
            "field.modes=4",
            "prior.count=30",
            "sampler.method=hmc",
            "sampler.chains=6",
            "sampler.warmup=30",
            "stop.steps=23"
        };
        Path run = MethodsTest.begin(EXAMPLE, scratch.resolve("halting"), settings);
        assertThat(MethodsTest.finishHaltingly(run)).isGreaterThan(2);
        assertThat(Sonde.draws(run)).isEqualTo(Sonde.draws(Sonde.run(EXAMPLE, scratch.resolve("calm"), settings)));
    }

    /** Water crosses the channel from the base to the top, and the heads show where it is. */
    @Test
    void theSamePriorInvertsHeads() throws IOException {
        Files.writeString(
                scratch.resolve("boundary.csv"),
                IntStream.range(0, SIDE)
                        .mapToObj(k -> 3.2 * (k + 0.5) + ",0,head,1\n" + 3.2 * (k + 0.5) + ",32,head,0\n")
                        .collect(Collectors.joining("", "x,y,kind,value\n", "")));
        Path data = Files.writeString(
                scratch.resolve("heads.csv"),
                IntStream.range(0, 10)
                        .mapToObj(k -> (5 + 22 * (k % 2)) + "," + (4 + 6 * (k / 2)) + "\n")
                        .collect(Collectors.joining("", "x,y\n", "")));
        Path problem = Files.writeString(scratch.resolve("problem.toml"), """
            model = { kind = "darcy", boundary = "boundary.csv" }
            data.file = "heads.csv"
            field = { x = { from = 0, to = 32 }, y = { from = 0, to = 32 }, facies = { 0 = 1000, 1 = 10 } }
            noise.sd = 0.12
            sampler.chains = 8
            stop = { ess = 200, rhat = 1.05 }
            """);
        Files.writeString(
                data,
                Sonde.call(
                                "simulate",
                                problem,
                                "--field",
                                folder.resolve("truth.csv"),
                                "--noise",
                                0.12,
                                Sonde.sets(small()))
                        .expect(0)
                        .out());
        Path posterior = Sonde.run(problem, scratch.resolve("posterior"), small());
        Path prior = Sonde.run(problem, scratch.resolve("prior"), small("sampler.prior_only=true"));
        assertThat(score(posterior).path("facies_accuracy").asDouble()).isGreaterThan(0.85);
        assertThat(score(posterior).path("facies_brier").asDouble())
                .isLessThan(score(prior).path("facies_brier").asDouble() / 2);
        assertThat(Files.readString(posterior.resolve("report.html"))).containsIgnoringCase("facies");
    }

    private static JsonNode score(Path run) {
        return Sonde.call("score", run, "--truth", folder.resolve("truth.csv"), "--json")
                .expect(0)
                .json();
    }

    @Test
    void scoresProbabilitiesOfFacies() {
        FaciesScore score =
                new FaciesScore(new double[][] {{0.75, 0.25}, {0.75, 0.25}, {0, 1}, {0, 1}}, new int[] {0, 1, 1, 1});
        assertThat(score.accuracy()).isEqualTo(0.75);
        assertThat(score.brier()).isEqualTo((0.0625 + 0.5625) / 4);
        assertThat(score.miscalibration()).isEqualTo(0.125);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        prior.length=3                   | prior.length would do nothing
        prior.order=6                    | from 1 to 5
        prior.kernel=matern52            | one of linear, polynomial, gaussian
        field.facies={0=1000,2=10}       | snapshots.gslib:123: 1 is not one of the codes in field.facies, which are 0, 2
        field.facies=auto                | or say what the codes mean
        field.facies={sand=1,shale=2}    | 'sand' is not one
        field.facies.1=-10               | is not positive
        field.x.cells=11                 | these snapshots are 10x10, and the field is 11x10
        """)
    void refusesBadInput(String setting, String message) {
        assertThat(Sonde.call("check", EXAMPLE, Sonde.sets(small(setting)))
                        .expect(2)
                        .err())
                .contains(message);
    }
}
