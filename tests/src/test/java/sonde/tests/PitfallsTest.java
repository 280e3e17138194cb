package sonde.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import sonde.engine.results.RunView;
import sonde.inference.posterior.Layout;
import sonde.storage.RunFolder;
import sonde.storage.RunStore;

/** Mistakes that users of traveltime tools really make. */
class PitfallsTest {
    @TempDir
    Path scratch;

    private Path problem(String... picks) throws IOException {
        Files.writeString(
                scratch.resolve("picks.csv"),
                "source_x,source_z,receiver_x,receiver_z,time\n" + String.join("\n", picks));
        return Files.writeString(scratch.resolve("problem.toml"), """
                model.kind = "traveltime"
                data.file = "picks.csv"
                field.z = { from = 0, to = 40, cells = 20 }
                prior.median = "log-uniform(1000, 3300)"
                """);
    }

    @Test
    void millisecondsAreWarnedOfBeforeSamplingAndInTheSummary() throws IOException {
        Path problem = problem("0,0,10,0,6.7", "0,0,20,0,13.3", "0,0,30,0,20.0");
        String told = Sonde.call(
                        "run",
                        problem,
                        "--out",
                        scratch.resolve("run"),
                        Sonde.sets("stop.steps=50", "sampler.chains=4", "field.modes=4"))
                .expect(0)
                .err();
        assertThat(told).containsSubsequence("about 1,000 times", "milliseconds?", "warming up");
        assertThat(Sonde.warningCodes(Sonde.summary(scratch.resolve("run")))).contains("data_scale");
        assertThat(Csv.read(scratch.resolve("run/predictions.csv")).column("time"))
                .containsExactly(6.7, 13.3, 20.0);
    }

    @Test
    void theSameDataInSecondsRaiseNoAlarmAndConverge() throws IOException {
        Path run = Sonde.run(
                problem("0,0,10,0,0.0067", "0,0,20,0,0.0133", "0,0,30,0,0.0200"),
                scratch.resolve("run"),
                "field.modes=4",
                "noise.sd=0.0005");
        assertThat(Sonde.warningCodes(Sonde.summary(run))).doesNotContain("data_scale");
        assertThat(Csv.read(run.resolve("field.csv")).column("q50")[0]).isCloseTo(1500, withinPercentage(3));
    }

    @Test
    void zeroOffsetsAndRepeatsAreKeptAndNamed() throws IOException {
        JsonNode report = Sonde.call(
                        "check", problem("0,0,0,0,0", "5,0,5,0,0.004", "0,0,30,0,0.02", "0,0,30,0,0.021"), "--json")
                .expect(0)
                .json();
        assertThat(report.path("observations").asInt()).isEqualTo(4);
        assertThat(Sonde.warningCodes(report)).containsExactly("repeated_picks", "zero_offset_time");
        assertThat(report.at("/warnings/0/message").asText()).contains("1 (line 5)");
        assertThat(report.at("/warnings/1/message").asText()).contains("1 (line 3)");
    }

    @Test
    void elevationsAreRefusedAndTheEdgeIsFine() throws IOException {
        assertThat(Sonde.call("check", problem("0,0,10,-5,0.01", "0,0,10,-10,0.01"))
                        .expect(2)
                        .err())
                .contains("picks.csv:2: receiver_z = -5", "from 0 to 40", "z is depth");
        Sonde.call("check", problem("0,-0,10,40,0.02")).expect(0);
    }

    @Test
    void jeffreysIsRefusedWhereTheFieldCouldFitExactly() throws IOException {
        Path problem = problem("0,0,10,0,0.0067", "0,0,20,0,0.0133", "0,0,30,0,0.0200");
        assertThat(Sonde.call("check", problem, Sonde.sets("noise.sd=jeffreys", "field.modes=2"))
                        .expect(2)
                        .err())
                .contains("more observations than the 3");
        Sonde.call("check", problem, Sonde.sets("noise.sd=jeffreys", "field.modes=1"))
                .expect(0);
    }

    @Test
    void aPriorThatIsTooTightOrTooTruncatedIsPointedOut() throws IOException {
        Path run = Sonde.run(
                Checkout.example("diffusion-sin"),
                scratch.resolve("run"),
                "noise.sd=uniform(0.01, 0.07)",
                "prior.length=0.05",
                "stop.steps=200");
        assertThat(Sonde.warningCodes(Sonde.summary(run))).contains("prior_bound", "truncation");
    }

    @Test
    void diagnosticsThatAreUndefinedAreNullAndNamed() throws IOException {
        JsonNode summary =
                Sonde.summary(Sonde.run(Checkout.example("diffusion-sin"), scratch.resolve("run"), "stop.steps=3"));
        assertThat(summary.path("converged").asBoolean()).isFalse();
        assertThat(summary.path("min_ess").isNull()).isTrue();
        assertThat(summary.path("warnings").toString()).contains("undefined_diagnostics", "length");
    }

    /** With both ends alike and readings in the middle alone, a field and its mirror image fit equally well. */
    @ParameterizedTest
    @CsvSource({"none, 6", "adaptive, 4"})
    void aSecondModeIsPointedOutOnMostOfSixSeeds(String surrogate, int least) throws IOException {
        Path problem = Checkout.example("diffusion-sin");
        Path places = Files.writeString(
                scratch.resolve("places.csv"),
                IntStream.rangeClosed(1, 30)
                        .mapToObj(i -> "0.5," + 0.01 * i + "\n")
                        .collect(Collectors.joining("", "x,t\n", "")));
        Path field = Files.writeString(
                scratch.resolve("field.csv"),
                IntStream.range(0, 10)
                        .mapToObj(i -> (0.05 + 0.1 * i) + "," + Math.exp(1.2 * Math.cos(0.314 * (i + 0.5))) + "\n")
                        .collect(Collectors.joining("", "x,value\n", "")));
        Path data = Files.writeString(
                scratch.resolve("data.csv"),
                Sonde.call(
                                "simulate",
                                problem,
                                "--data",
                                places,
                                "--field",
                                field,
                                "--noise",
                                0.001,
                                Sonde.sets("model.left=1", "field.x.cells=10"))
                        .expect(0)
                        .out());
        int found = 0;
        for (int seed = 1; seed <= 6; seed++) {
            found += warningsOfMirror(problem, data, seed, surrogate).contains("several_modes") ? 1 : 0;
        }
        assertThat(found).isGreaterThanOrEqualTo(least);
    }

    private List<String> warningsOfMirror(Path problem, Path data, int seed, String surrogate) throws IOException {
        Path run = Sonde.run(
                problem,
                scratch.resolve("run-" + seed),
                "data.file=" + data,
                "model.left=1",
                "field.x.cells=10",
                "field.modes=3",
                "noise.sd=0.001",
                "prior.length=0.5",
                "prior.variance=1",
                "sampler.seed=" + seed,
                "surrogate.kind=" + surrogate,
                "sampler.warmup=25",
                "stop.steps=10");
        return Sonde.warningCodes(Sonde.summary(run));
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "log-normal(2, 0.5) | true",
                "inverse-gamma(3, 2) | true",
                "gamma(4, 0.5) | true",
                "gamma(1, 0.01) | false",
                "half-normal(100) | false",
                "uniform(0, 100) | false"
            })
    void aSmallValuePressesOnlyOnAPriorThatFallsAwayBeforeZero(String prior, boolean presses) throws IOException {
        Path run = Sonde.run(
                Checkout.example("blur"),
                scratch.resolve("run"),
                "noise.sd=" + prior,
                "field.modes=6",
                "sampler.chains=8",
                "stop.steps=400");

        assertThat(Sonde.summary(run).path("max_rhat").asDouble()).isLessThan(1.1);
        assertThat(Sonde.summary(run).path("warnings").findValuesAsText("message"))
                .filteredOn(message -> message.matches("The posterior of noise .* lower end.*"))
                .hasSize(presses ? 1 : 0);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 4})
    void aParameterThatIsConstantInSomeChainsIsNamedAlone(int constant) throws IOException {
        RunFolder run = new RunFolder(Sonde.run(
                Checkout.example("blur"),
                scratch.resolve("run"),
                "field.modes=3",
                "sampler.chains=4",
                "stop.steps=200"));
        Layout layout;
        try (RunView view = RunView.open(run)) {
            layout = view.inversion().layout();
        }
        try (RunStore store = RunStore.open(run)) {
            SortedMap<Long, double[]> draws = new TreeMap<>();
            store.visitDraws(draws::put);
            draws.values()
                    .forEach(row -> IntStream.range(0, constant)
                            .forEach(chain -> row[chain * layout.drawWidth() + layout.modes()] = 2));
            store.commit(store.checkpoint(), draws);
        }

        Sonde.call("resume", run.path()).expect(0);

        JsonNode summary = Sonde.summary(run.path());
        assertThat(summary.path("converged").asBoolean()).isFalse();
        assertThat(summary.path("warnings").toString()).contains("cannot be judged for mean: a chain never moved");
    }
}
