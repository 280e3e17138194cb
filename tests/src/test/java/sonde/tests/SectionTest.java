package sonde.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.IntToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import sonde.engine.problem.Inversion;
import sonde.engine.problem.ProblemFiles;
import sonde.engine.results.Score;
import sonde.inference.mcmc.GeneralizedHamiltonian;
import sonde.inference.prior.Measurements;
import sonde.storage.RunFolder;
import sonde.storage.StoredRun;

/** Surveys over a section, and fields on meshes and in space, as a user meets them. */
class SectionTest {
    private static final String PICKS = "source_x,source_z,receiver_x,receiver_z,time\n";
    private static final Path CROSSHOLE = Checkout.example("crosshole");

    @TempDir
    Path scratch;

    private Path write(String name, String text) throws IOException {
        return Files.writeString(scratch.resolve(name), text);
    }

    private Path problem(String picks) throws IOException {
        write("picks.csv", PICKS + picks);
        return write("problem.toml", """
                model.kind = "traveltime"
                data.file = "picks.csv"
                field = { x = { from = 0, to = 100, cells = 20 }, z = { from = 0, to = 60, cells = 12 }, modes = 6 }
                prior = { median = "log-uniform(900, 1100)", sd = 0.05, length = 50 }
                """);
    }

    private static Sonde.Result check(Path problem, String... overrides) {
        return Sonde.call("check", problem, "--json", Sonde.sets(overrides));
    }

    @ParameterizedTest
    @ValueSource(doubles = {30, 25})
    void aWaveDoesNotCrossTheAirOfAValley(double floor) throws IOException {
        Path problem = problem("0,0,100,0,\n0,0,0,0,\n");
        write("ground.csv", "x,z\n0,0\n50," + floor + "\n100,0\n");
        Path field = write(
                "field.csv",
                IntStream.range(0, 240)
                        .mapToObj(cell -> (cell % 20 * 5 + 2.5) + "," + (cell / 20 * 5 + 2) + ",1000\n")
                        .collect(Collectors.joining("", "x,z,value\n", "")));
        assertThat(Csv.of(Sonde.call("simulate", problem, "--field", field, Sonde.sets("field.surface=ground.csv"))
                                .expect(0)
                                .out())
                        .column("predicted"))
                .containsExactly(new double[] {Math.hypot(50, floor) / 500, 0}, within(5e-5));
    }

    @Test
    void cellsAboveTheSensorsAreInactive() throws IOException {
        Path run = Sonde.run(
                problem("0,0,50,30,0.058\n50,30,100,0,0.058\n0,0,100,0,0.117\n0,0,0,0,0\n"),
                scratch.resolve("run"),
                "field.surface=sensors",
                "sampler.method=split",
                "sampler.warmup=20",
                "stop.steps=20",
                "noise.sd=0.001");
        List<String[]> rows = Csv.read(run.resolve("field.csv")).rows();
        double[] active = Csv.read(run.resolve("field.csv")).column("active");
        assertThat(List.of(active[0], active[10], active[110], active[130])).containsExactly(1.0, 0.0, 0.0, 1.0);
        assertThat(rows.get(10)[4]).isEmpty();
        assertThat(Sonde.summary(run).path("acceptance").asDouble()).isGreaterThan(0.3);
        assertThat(Sonde.summary(run).path("rms_misfit").asDouble()).isLessThan(0.001);
    }

    @Test
    void sensorsOutsideTheFieldOrInTheAirAreRefused() throws IOException {
        assertThat(check(problem("0,0,10,0,0.01\n0,0,10,-5,0.01\n")).expect(2).err())
                .contains("picks.csv:3: receiver_z = -5", "z is depth");
        assertThat(check(problem("101,0,10,0,0.01\n")).expect(2).err())
                .contains("picks.csv:2: source_x = 101", "from 0 to 100");
        check(problem("0,60,100,0,0.1\n")).expect(0);
        write("ground.csv", "x,z\n0,20\n100,20\n");
        assertThat(check(problem("0,20,50,3,0.05\n"), "field.surface=ground.csv")
                        .expect(2)
                        .err())
                .contains("picks.csv:2", "17 above the ground");
    }

    @Test
    void measurementsMayRepeatButExactOnesMayNotDiffer() throws IOException {
        Path problem = problem("0,0,100,0,0.1\n");
        write("cores.csv", "x,z,value\n52,32,1040\n52,32,1040\n");
        Path run = Sonde.run(
                problem,
                scratch.resolve("run"),
                "prior.measurements=cores.csv",
                "field.modes=70",
                "sampler.prior_only=true",
                "stop.steps=60",
                "sampler.warmup=40");
        assertThat(Sonde.summary(run).path("method").asText()).isEqualTo("hmc");
        assertThat(Sonde.summary(run).path("chains").asInt()).isEqualTo(4);
        Csv field = Csv.read(run.resolve("field.csv"));
        assertThat(field.column("q50")[130]).isCloseTo(1040, within(0.5));
        assertThat(field.column("latent_sd")[130]).isLessThan(field.column("latent_sd")[0] / 20);
        write("cores.csv", "x,z,value\n52,32,1040\n9,9,990\n52,32,1010\n");
        assertThat(check(problem, "prior.measurements=cores.csv").expect(2).err())
                .contains("cores.csv:4", "line 2");
        write("cores.csv", "x,z,value,sd\n52,32,1040,0.01\n52,32,1010,0.02\n");
        check(problem, "prior.measurements=cores.csv").expect(0);
        Measurements merged = Score.measurements(Inversion.prepare(
                new ProblemFiles(problem, Optional.empty(), List.of("prior.measurements=cores.csv"))));
        assertThat(merged.values())
                .containsExactly(new double[] {0.8 * Math.log(1040) + 0.2 * Math.log(1010)}, within(1e-12));
        assertThat(merged.sds()).containsExactly(new double[] {0.01 * Math.sqrt(0.8)}, within(1e-12));
    }

    @Test
    void checkShowsWrongUnitsAndDataOutOfReach() throws IOException {
        Sonde.Result told = Sonde.call("check", problem("0,0,10,0,10\n0,0,50,0,50\n0,0,90,0,90\n"), "--solve")
                .expect(0);
        assertThat(told.out())
                .contains(
                        "Distance over time is between 1 and 1",
                        "0% of the data lie within",
                        "time by distance",
                        "  90 |" + " ".repeat(59) + "*",
                        "misses the data by 59.7");
        assertThat(told.err()).contains("milliseconds?");
        JsonNode far = check(problem(picks(k -> k == 1 ? 5 : 1))).expect(0).json();
        assertThat(Sonde.warningCodes(far)).containsExactly("data_out_of_reach");
        assertThat(far.at("/warnings/0/message").asText()).contains("1 (line 3)");
        assertThat(check(problem(picks(k -> 2))).expect(0).out()).contains("data_out_of_reach", "widen the prior");
        assertThat(Sonde.warningCodes(check(problem(picks(k -> 1 + 0.6 * Math.sin(k * k) * 10 / (k + 10))))
                        .expect(0)
                        .json()))
                .isEmpty();
        for (Path example : List.of(CROSSHOLE, Checkout.example("diffusion-sin"))) {
            assertThat(Sonde.warningCodes(check(example).expect(0).json())).isEmpty();
        }
    }

    /** Along the top, at 1,000 m/s, each times a factor. */
    private static String picks(IntToDoubleFunction factor) {
        return IntStream.range(0, 40)
                .mapToObj(k -> "0,0," + (2 * k + 20) + ",0," + (2 * k + 20) / 1000.0 * factor.applyAsDouble(k) + "\n")
                .collect(Collectors.joining());
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            prior.length.y=3                | the field varies along x and z
            noise.distribution=student-t(0) | such as "student-t(4)"
            noise.distribution=cauchy       | such as "student-t(4)"
            sampler.method=rescaled         | for a prior of one length
            field.x.cells=50000             | the limit is 1,000,000
            """)
    void badKeysAreExplained(String override, String message) {
        assertThat(check(CROSSHOLE, override).expect(2).err()).contains(message);
    }

    /** Every ninth pick is a period late, and all are early by a trigger's delay. */
    @Test
    void studentNoiseAndATimeShiftSeePastBadPicks() throws IOException {
        List<String[]> rows = Csv.read(CROSSHOLE.resolveSibling("picks.csv")).rows();
        Path picks = write(
                "bad.csv",
                IntStream.range(0, rows.size())
                        .mapToObj(k -> String.join(",", Arrays.copyOf(rows.get(k), 4)) + ","
                                + (Double.parseDouble(rows.get(k)[4]) - 0.0006 + (k % 9 == 0 ? 0.002 : 0)) + "\n")
                        .collect(Collectors.joining("", PICKS, "")));
        Path run = Sonde.run(
                CROSSHOLE,
                scratch.resolve("run"),
                "data.file=" + picks,
                "noise.distribution=student-t(2)",
                "parameters.time_shift=normal(0, 0.002)",
                "field.x.cells=8",
                "field.z.cells=12",
                "field.modes=30",
                "field.tail_modes=0",
                "sampler.method=split",
                "sampler.chains=4",
                "sampler.warmup=60",
                "stop.steps=100");
        JsonNode found = Sonde.summary(run).path("parameters");
        assertThat(found.at("/time_shift/sd").asDouble()).isLessThan(0.0003);
        assertThat(found.at("/time_shift/mean").asDouble())
                .isCloseTo(-0.0006, within(3 * found.at("/time_shift/sd").asDouble()));
        Csv predictions = Csv.read(run.resolve("predictions.csv"));
        double[] residuals = predictions.column("residual");
        for (int k = 0; k < residuals.length; k++) {
            assertThat(residuals[k]).isCloseTo(k % 9 == 0 ? 0.002 : 0, within(0.0003));
        }
        // The 95% point of a Student-t of 2 degrees of freedom is 2.92 scales, and a Gaussian's 1.64.
        assertThat(predictions.column("predictive_q95")[70] - predictions.column("predicted")[70])
                .isGreaterThan(2.6 * found.at("/noise/q50").asDouble());
    }

    /** After a short first step, warm-up changes to generalized HMC along the twin in single precision. */
    @ParameterizedTest
    @ValueSource(doubles = {0.2, 0.01})
    void aSectionResumesToTheSameBytes(double firstStep) throws IOException {
        String[] settings = {
            "sampler.step_size=" + firstStep,
            "field.x.cells=6",
            "field.z.cells=12",
            "field.modes=65",
            "field.tail_modes=7",
            "sampler.chains=5",
            "sampler.warmup=62",
            "stop.steps=23"
        };
        Path halting = MethodsTest.begin(CROSSHOLE, scratch.resolve("halting"), settings);
        assertThat(MethodsTest.finishHaltingly(halting)).isGreaterThan(2);
        Path calm = Sonde.run(CROSSHOLE, scratch.resolve("calm"), settings);
        assertThat(Sonde.draws(halting)).isEqualTo(Sonde.draws(calm));
        assertThat(halting.resolve("field.csv")).hasSameBinaryContentAs(calm.resolve("field.csv"));
        try (StoredRun stored = StoredRun.read(new RunFolder(calm))) {
            assertThat(stored.checkpoint().method().flag(GeneralizedHamiltonian.CHOSEN))
                    .isEqualTo(firstStep < 0.1);
        }
    }

    /** With the tail, the prior has its whole variance in every cell of a solid grid. */
    @Test
    void aGridInSpaceKeepsItsPrior() throws IOException {
        write("matrix.csv", "1,".repeat(59) + "1\n");
        write("data.csv", "x,y,z,value\n1,1,9,60\n");
        Path problem = write("problem.toml", """
                model = { kind = "linear", matrix = "matrix.csv" }
                data.file = "data.csv"
                prior = { mean = 0, sd = 1, length = { x = "uniform(1, 4)", y = 2, z = "uniform(0.5, 1)" } }
                sampler = { prior_only = true, method = "split" }
                [field]
                x = { from = 0, to = 5, cells = 5 }
                y = { from = 0, to = 4, cells = 4 }
                z = { from = 0, to = 3, cells = 3 }
                modes = 9
                tail_modes = 51
                """);
        Path run = Sonde.run(problem, scratch.resolve("run"), "stop.ess=3000");
        assertThat(Arrays.stream(Csv.read(run.resolve("field.csv")).column("latent_sd")))
                .hasSize(60)
                .allMatch(sd -> Math.abs(sd - 1) < 4.5 / Math.sqrt(3000));
        assertThat(Sonde.summary(run).at("/parameters/length_x/mean").asDouble())
                .isCloseTo(2.5, within(4.5 * 0.87 / Math.sqrt(3000)));
        assertThat(Sonde.warningCodes(Sonde.summary(run))).contains("sensors_outside");
    }

    @Test
    void theRealSurveysAreReadAsTheyCome() {
        Path surveys = Checkout.ROOT.resolve("benchmarks/surveys");
        JsonNode line = check(Checkout.publicData("koenigsee/problem.toml"), "field.modes=4", "field.x.cells=19")
                .expect(0)
                .json();
        assertThat(line.path("observations").asInt()).isEqualTo(714);
        assertThat(line.at("/columns/source_z/min").asDouble()).isEqualTo(-1.55);
        JsonNode panel = check(
                        surveys.resolve("arrenaes.toml"),
                        "data.file=" + Checkout.publicData("arrenaes/AM13_data.eas"),
                        "field.modes=4",
                        "field.z.cells=13")
                .expect(0)
                .json();
        assertThat(panel.path("observations").asInt()).isEqualTo(702);
        assertThat(panel.at("/apparent_velocity/q50").asDouble()).isBetween(0.12, 0.16);
    }

    /** With the lengths fixed the answer is kriging's, whatever share of it the sampled modes hold. */
    @Test
    void theTailHonoursMeasurements() throws IOException {
        write("cores.csv", "x,z,value,sd\n30,30,1100,0\n");
        Path run = Sonde.run(
                problem("0,0,100,0,0.1\n"),
                scratch.resolve("run"),
                "prior.measurements=cores.csv",
                "prior.median=1000",
                "prior.kernel=exponential",
                "field.x.cells=5",
                "field.z.cells=3",
                "field.modes=3",
                "field.tail_modes=12",
                "sampler.prior_only=true",
                "stop.ess=4000");
        Csv field = Csv.read(run.resolve("field.csv"));
        for (int cell = 0; cell < 15; cell++) {
            double correlation = Math.exp(-Math.hypot(field.column("x")[cell] - 30, field.column("z")[cell] - 30) / 50);
            double sd = 0.05 * Math.sqrt(1 - correlation * correlation);
            // An exact measurement is still in doubt by a ten-thousandth of the prior's sd.
            double error = 4.5 * sd / Math.sqrt(4000) + 1e-5;
            assertThat(field.column("latent_mean")[cell])
                    .isCloseTo(Math.log(1000) + correlation * Math.log(1.1), within(error));
            assertThat(field.column("latent_sd")[cell]).isCloseTo(sd, within(error));
        }
    }
}
