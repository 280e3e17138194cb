package sonde.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hipparchus.distribution.continuous.NormalDistribution;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import sonde.inference.diagnostics.Sample;

/** The darcy model, kriged priors, the PICKLE methods and {@code sonde score}, on the example with few modes. */
class GroundwaterTest {
    private static final Path AQUIFER = Checkout.example("aquifer");
    private static final Path TRUTH = AQUIFER.resolveSibling("truth.csv");
    private static final List<String> SMALL = List.of(
            "field.modes=70",
            "sampler.state_modes=70",
            "sampler.prior_runs=300",
            "sampler.chains=12",
            "stop.ess=96",
            "stop.draws=96");

    @TempDir
    static Path folder;

    private static Path run;

    private static Path run(String name, String... overrides) {
        return Sonde.run(
                AQUIFER,
                folder.resolve(name),
                Stream.concat(SMALL.stream(), Arrays.stream(overrides)).toArray(String[]::new));
    }

    @BeforeAll
    static void sample() {
        run = run("sampled");
    }

    private static JsonNode score(Path scored) {
        return Sonde.call("score", scored, "--truth", TRUTH, "--json").expect(0).json();
    }

    private static int[] cellsOf(Csv places) {
        return IntStream.range(0, places.rows().size())
                .map(row -> (int) (places.column("y")[row] / 100) * 24 + (int) (places.column("x")[row] / 100))
                .toArray();
    }

    @Test
    void drawsAreIndependentApproximateAndHonourBothKindsOfMeasurement() throws IOException {
        JsonNode summary = Sonde.summary(run);
        assertThat(Stream.of(
                                "/draws",
                                "/min_ess",
                                "/max_rhat",
                                "/approximate",
                                "/converged",
                                "/pickle/failed_optimisations")
                        .map(key -> summary.at(key).asText()))
                .containsExactly("96", "96.0", "null", "true", "true", "0");
        assertThat(summary.path("fitted").properties())
                .extracting(Map.Entry::getKey)
                .containsExactly("variance", "length", "mean");
        Csv heads = Csv.read(AQUIFER.resolveSibling("heads.csv"));
        Csv tests = Csv.read(AQUIFER.resolveSibling("transmissivity.csv"));
        double[] state = Csv.read(run.resolve("state.csv")).column("mean");
        double[] field = Csv.read(run.resolve("field.csv")).column("latent_mean");
        assertThat(Arrays.stream(cellsOf(heads))
                        .mapToDouble(cell -> state[cell])
                        .toArray())
                .containsExactly(heads.column("head"), within(0.02));
        assertThat(Arrays.stream(cellsOf(tests))
                        .mapToDouble(cell -> field[cell])
                        .toArray())
                .containsExactly(
                        Arrays.stream(tests.column("value")).map(Math::log).toArray(), within(1e-4));
        assertThat(Csv.of(Sonde.draws(run)).header()).contains("xi.70", "eta.70");
        assertThat(Files.readString(run.resolve("report.html")))
                .contains("data-figure=\"state\"", "Independent draws", "are approximate")
                .doesNotContain("R-hat", "NaN");
    }

    @Test
    void theScoreIsThatOfFieldCsvWithoutTheMeasuredCells() throws IOException {
        Csv field = Csv.read(run.resolve("field.csv"));
        double[] mean = field.column("latent_mean");
        double[] sd = field.column("latent_sd");
        double[] truth =
                Arrays.stream(Csv.read(TRUTH).column("value")).map(Math::log).toArray();
        double[] errors = IntStream.range(0, truth.length)
                .mapToDouble(cell -> Math.abs(mean[cell] - truth[cell]))
                .toArray();
        int[] free =
                IntStream.range(0, truth.length).filter(cell -> sd[cell] > 1e-3).toArray();
        assertThat(free).hasSize(384 - 25);
        JsonNode score = score(run);
        assertThat(Stream.of("relative_l2", "max_error", "lpp", "coverage")
                        .mapToDouble(key -> score.path(key).asDouble())
                        .toArray())
                .containsExactly(
                        new double[] {
                            Math.sqrt(Arrays.stream(errors)
                                            .map(error -> error * error)
                                            .sum()
                                    / Arrays.stream(truth)
                                            .map(value -> value * value)
                                            .sum()),
                            Arrays.stream(errors).max().orElseThrow(),
                            Arrays.stream(free)
                                    .mapToDouble(cell ->
                                            new NormalDistribution(mean[cell], sd[cell]).logDensity(truth[cell]))
                                    .sum(),
                            Arrays.stream(free)
                                            .filter(cell -> errors[cell] < 1.96 * sd[cell])
                                            .count()
                                    / (double) free.length
                        },
                        within(1e-5));
        Path logs = Files.writeString(
                folder.resolve("logs.csv"), Files.readString(TRUTH).replaceFirst("\n50,50,", "\n50,50,-"));
        assertThat(Sonde.call("score", run, "--truth", logs).expect(2).err())
                .contains("logs.csv", "transmissivity itself");
    }

    @Test
    void fieldsThatMissTheHeadsAreNamedAndThoseThatNearlyFitAreNot() throws IOException {
        JsonNode loose = Sonde.summary(
                run("loose", "sampler.residual_variance=1e4", "prior.mean=3", "prior.length=60", "prior.sd=0.3"));

        assertThat(loose.path("fits").asBoolean(true)).isFalse();
        assertThat(Sonde.warningCodes(loose)).contains("poor_fit");
        assertThat(Sonde.warningCodes(Sonde.summary(run))).isEmpty();
    }

    @Test
    void anExtendedRunOnOtherThreadsHasTheSameDraws() {
        Path extended = run("extended", "stop.draws=24");
        assertThat(Sonde.warningCodes(Sonde.call("status", extended, "--json").json()))
                .contains("not_converged");
        Sonde.call("resume", extended, "--threads", 5, "--set", "stop.draws=96").expect(0);
        assertThat(Sonde.draws(extended).equals(Sonde.draws(run))).isTrue();
        assertThat(extended.resolve("state.csv")).hasSameBinaryContentAs(run.resolve("state.csv"));
    }

    @Test
    void theModeUsesTheResidualVarianceThatPredictsHeldOutMeasurementsBest() throws IOException {
        Path mode = run(
                "mode",
                "sampler.method=pickle",
                "sampler.chains=auto",
                "sampler.residual_variance=auto",
                "field.modes=30",
                "sampler.state_modes=30");
        JsonNode pickle = Sonde.summary(mode).path("pickle");
        List<JsonNode> tried = pickle.path("held_out").findParents("lpp");
        assertThat(tried).hasSize(6);
        // Truncation keeps the equations from holding exactly, and the loosest variance ignores them, so the best lies
        // between.
        JsonNode best = Collections.max(
                tried, Comparator.comparingDouble(each -> each.path("lpp").asDouble()));
        assertThat(tried.indexOf(best)).isBetween(1, 4);
        assertThat(pickle.path("residual_variance").asDouble())
                .isEqualTo(best.path("residual_variance").asDouble());
        assertThat(Csv.read(mode.resolve("field.csv")).column("q95")).containsOnly(Double.NaN);
        assertThat(score(mode).path("coverage").isNull()).isTrue();
        assertThat(Files.readString(mode.resolve("report.html")))
                .contains("most probable field alone")
                .doesNotContain("NaN");
    }

    @Test
    void mcmcTakesTheSameModelAndPriorAndTheHeadsImproveOnKriging() throws IOException {
        String[] common = {
            "sampler.method=hmc",
            "field.modes=20",
            "noise.sd=0.1",
            "sampler.chains=4",
            "sampler.warmup=75",
            "stop.steps=50"
        };
        Path fitted = run("mcmc", common);
        Path prior = run(
                "prior",
                Stream.concat(Arrays.stream(common), Stream.of("sampler.prior_only=true"))
                        .toArray(String[]::new));
        assertThat(Sonde.summary(fitted).path("approximate").asBoolean()).isFalse();
        assertThat(score(fitted).path("relative_l2").asDouble())
                .isLessThan(score(prior).path("relative_l2").asDouble());
        assertThat(Sample.mean(Csv.read(fitted.resolve("state.csv")).column("sd")))
                .isLessThan(Sample.mean(Csv.read(prior.resolve("state.csv")).column("sd")) / 2);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "prior.length=uniform(100, 900) | cannot be inferred by rpickle",
                "noise.sd=jeffreys | cannot infer the noise",
                "sampler.residual_variance=0 | must be positive",
                "sampler.prior_runs=20 | from 62",
                "sampler.prior_only=true | already hold the data",
                "surrogate.kind=adaptive | takes no surrogate",
                "sampler.temperatures=4 | cannot be tempered",
                "sampler.state_modes=385 | to 384"
            })
    void whatTheMethodCannotTakeIsRefused(String override, String message) {
        assertThat(Sonde.call("check", AQUIFER, "--set", override).expect(2).err())
                .contains(override, message);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "model.boundary | x,y,kind,value/0,50,head,1/30,100,head,1 | table.csv:3: (30, 100) is not the midpoint",
                        "model.boundary | x,y,kind,value/0,50,head,1/0,51,inflow,1 | table.csv:3: line 2 has already",
                "model.boundary | x,y,kind,value/0,50,river,1 | table.csv:2: kind must be",
                        "model.boundary | x,y,kind,value/0,50,inflow,1 | nothing sets the level",
                "model.wells | x,y,rate/5000,50,1 | table.csv:2: (5000, 50) is in none",
                        "prior.measurements | x,y,value/50,50,1/150,50,2 | at least 3 cells"
            })
    void aBadTableIsRefusedAtItsLine(String key, String lines, String message) throws IOException {
        Path table = Files.writeString(folder.resolve("table.csv"), lines.replace('/', '\n') + "\n");
        assertThat(Sonde.call("check", AQUIFER, "--set", key + "=" + table)
                        .expect(2)
                        .err())
                .contains(message);
    }

    @Test
    void aLengthAcrossALineOfMeasurementsCannotBeFitted() throws IOException {
        Path line = Files.writeString(folder.resolve("line.csv"), "x,y,value\n50,50,1\n50,150,2\n50,450,5\n");
        assertThat(Sonde.call(
                                "check",
                                AQUIFER,
                                Sonde.sets("prior.measurements=" + line, "prior.length={x='fit',y='fit'}"))
                        .expect(2)
                        .err())
                .contains("cannot tell prior.length.x");
    }
}
