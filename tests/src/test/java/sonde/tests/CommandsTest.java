package sonde.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import sonde.inference.diagnostics.Sample;

/** The commands, their files and their exit statuses, on small problems. */
class CommandsTest {
    private static final Path DIFFUSION = Checkout.example("diffusion-sin");
    private static final String[] SHORT = {"sampler.chains=5", "stop.steps=200"};

    @TempDir
    static Path shared;

    private static Path finished;

    @TempDir
    Path scratch;

    @BeforeAll
    static void runOnce() {
        finished = Sonde.run(DIFFUSION, shared.resolve("finished"), SHORT);
    }

    @ParameterizedTest
    @ValueSource(strings = {"traveltime", "resistivity", "diffusion", "darcy", "elasticity", "linear"})
    void initWritesAProblemThatChecks(String template) {
        Sonde.call("init", template, scratch).expect(0);
        List<String> quicker = template.equals("elasticity") ? Sonde.sets("prior.count=100") : List.of();
        JsonNode report = Sonde.call("check", scratch.resolve("problem.toml"), "--json", quicker)
                .expect(0)
                .json();

        assertThat(report.path("model").asText()).isEqualTo(template);
        assertThat(Sonde.warningCodes(report)).isEmpty();
        assertThat(Sonde.call("init", template, scratch).expect(2).err()).contains("already exists");
    }

    @Test
    void checkSaysWhatItUnderstood() {
        JsonNode report = Sonde.call(
                        "check", DIFFUSION, "--json", "--solve", Sonde.sets("prior.variance=0.25", "prior.median=3"))
                .expect(0)
                .json();
        assertThat(report.path("observations").asInt()).isEqualTo(234);
        assertThat(report.path("modes").asInt()).isEqualTo(8);
        assertThat(report.at("/columns/t/max").asDouble()).isEqualTo(0.05);
        assertThat(report.at("/prior_range/q95").asDouble()).isCloseTo(3 * Math.exp(1.645 * 0.5), withinPercentage(5));
        assertThat(report.at("/cost/solve_seconds").asDouble()).isPositive();
        assertThat(Sonde.call("check", Checkout.example("blur")).expect(0).out())
                .contains("36 observations", "chosen: prior.length");
    }

    @Test
    void aFixedLengthEndsWithStatusZeroAndSaysThatItHasNotConverged() throws IOException {
        JsonNode summary = Sonde.summary(finished);
        assertThat(summary.path("status").asText()).isEqualTo("finished");
        assertThat(summary.path("stop_reason").asText()).isEqualTo("steps");
        assertThat(summary.path("converged").asBoolean()).isFalse();
        assertThat(summary.path("draws").asInt()).isEqualTo(1000);
        assertThat(Sonde.warningCodes(summary)).contains("not_converged");
        assertThat(Sonde.call("status", finished).expect(0).out()).contains("NOT CONVERGED", "variance");
        assertThat(finished.resolve("inputs/observations.csv"))
                .hasSameBinaryContentAs(DIFFUSION.resolveSibling("observations.csv"));
    }

    @Test
    void aLimitEndsWithStatusThreeAndResumeGoesOnToTheSameEnd() throws IOException {
        Path run = scratch.resolve("run");
        Sonde.call("run", DIFFUSION, "--out", run, Sonde.sets("stop.time=0.000001s"))
                .expect(3);
        assertThat(Sonde.summary(run).path("stop_reason").asText()).isEqualTo("time");
        assertThat(Sonde.call("export", run).expect(2).err()).contains("no draws yet");
        assertThat(Sonde.call("resume", run, Sonde.sets("stop.time=1h", "stop.max_steps=133"))
                        .expect(3)
                        .err())
                .contains("stop.max_steps");
        assertThat(run.resolve("field.csv")).exists();
        Sonde.call("resume", run, Sonde.sets("stop.max_steps=9999")).expect(0);
        Sonde.call("resume", run).expect(0);
        assertThat(Sonde.draws(run)).isEqualTo(Sonde.draws(Sonde.run(DIFFUSION, scratch.resolve("straight"))));
    }

    @Test
    void extendingAMovedRunGivesTheDrawsOfOneStraightRun() throws IOException {
        Sonde.call("init", "diffusion", scratch.resolve("problem")).expect(0);
        Sonde.run(
                scratch.resolve("problem/problem.toml"), scratch.resolve("first"), "sampler.chains=5", "stop.steps=77");
        Files.writeString(scratch.resolve("problem/observations.csv"), "edited afterwards");
        Path run = Files.move(scratch.resolve("first"), scratch.resolve("moved"));
        assertThat(Sonde.call("resume", run, "--set", "prior.length=0.2")
                        .expect(2)
                        .err())
                .contains("cannot change prior.length");
        assertThat(Sonde.call("resume", run, "--set", "stop.steps=10").expect(2).err())
                .contains("cannot be shortened");
        Sonde.call("resume", run, "--threads", 1, "--set", "stop.steps=200").expect(0);
        assertThat(Sonde.draws(run)).isEqualTo(Sonde.draws(finished));
        assertThat(run.resolve("field.csv")).hasSameBinaryContentAs(finished.resolve("field.csv"));
        assertThat(Sonde.summary(run).path("evaluations"))
                .isEqualTo(Sonde.summary(finished).path("evaluations"));
    }

    @Test
    void anotherSeedGivesOtherDrawsAndThinningPicksFromTheSame() {
        Sonde.call("run", DIFFUSION, "--out", scratch.resolve("seed"), "--seed", 2, Sonde.sets(SHORT))
                .expect(0);
        assertThat(Sonde.draws(scratch.resolve("seed"))).isNotEqualTo(Sonde.draws(finished));
        double[] all = Csv.of(Sonde.draws(finished)).column("length");
        Path thinned = Sonde.run(DIFFUSION, scratch.resolve("thin"), SHORT[0], SHORT[1], "sampler.thin=10");
        assertThat(Csv.of(Sonde.draws(thinned)).column("length"))
                .containsExactly(IntStream.range(0, 100)
                        .mapToDouble(i -> all[10 * i + 9])
                        .toArray());
    }

    @Test
    void exportsHoldTheDrawsThatTheSummaryDescribes() throws IOException {
        Csv draws = Csv.of(Sonde.draws(finished));
        assertThat(draws.header())
                .startsWith("chain", "draw", "variance", "length", "noise", "xi.1")
                .endsWith("xi.8");
        assertThat(Arrays.stream(draws.column("noise")).average().orElseThrow())
                .isCloseTo(Sonde.summary(finished).at("/parameters/noise/mean").asDouble(), within(1e-12));
        Sonde.call("export", finished, "--format", "stan-csv", "--to", scratch.resolve("stan"))
                .expect(0);
        assertThat(Csv.read(scratch.resolve("stan/chain-2.csv")).column("xi.3"))
                .containsExactly(Arrays.copyOfRange(draws.column("xi.3"), 200, 400));
        Sonde.call("export", finished, "--format", "fields", "--draws", 1000, "--to", scratch.resolve("fields.csv"))
                .expect(0);
        String[] cell = Csv.read(scratch.resolve("fields.csv")).rows().get(17);
        assertThat(Arrays.stream(cell)
                        .skip(cell.length - 1000)
                        .mapToDouble(Double::parseDouble)
                        .average()
                        .orElseThrow())
                .isCloseTo(Csv.read(finished.resolve("field.csv")).column("mean")[17], within(1e-12));
    }

    @Test
    void predictAgreesWithPredictionsAndNeedsNoObservedColumn() throws IOException {
        assertThat(Sonde.call("predict", finished, "--data", DIFFUSION.resolveSibling("observations.csv"))
                        .expect(0)
                        .out())
                .isEqualTo(Files.readString(finished.resolve("predictions.csv")));
        Path places = Files.writeString(scratch.resolve("places.csv"), "name,t,x\n=cmd(),9,1\n");
        Csv predicted = Csv.of(
                Sonde.call("predict", finished, "--data", places).expect(0).out());
        assertThat(predicted.column("predicted")[0]).isCloseTo(1, within(1e-4));
        assertThat(predicted.column("residual")[0]).isNaN();
        assertThat(predicted.rows().get(0)).contains("'=cmd()");
    }

    @Test
    void simulateMakesSyntheticData() {
        Csv data = Csv.of(
                Sonde.call("simulate", DIFFUSION, "--field", DIFFUSION.resolveSibling("truth.csv"), "--noise", 0.3)
                        .expect(0)
                        .out());
        assertThat(data.header()).containsExactly("x", "t", "value", "predicted");
        double[] noise = IntStream.range(0, 234)
                .mapToDouble(i -> data.column("value")[i] - data.column("predicted")[i])
                .toArray();
        assertThat(Sample.sd(noise)).isCloseTo(0.3, within(4 * 0.3 / Math.sqrt(2 * 234)));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            x,value/0.25,1                | it has 1 rows for 2 cells, and none for the cell at 0.75
            x,value/0.25,1/0.3,1          | field.csv:3: this row is in the same cell as line 2
            x,value/0.25,1/1.5,1          | field.csv:3: x = 1.5 is outside the field
            x,nu/0.25,1/0.75,1            | there is no column value
            x,value/0.25,1/0.75,-0.2      | not its logarithm
            """)
    void simulateRefusesABadField(String lines, String cause) throws IOException {
        Path field = Files.writeString(scratch.resolve("field.csv"), lines.replace('/', '\n'));
        Sonde.Result result = Sonde.call("simulate", DIFFUSION, "--field", field, "--set", "field.x.cells=2")
                .expect(2);
        assertThat(result.err()).contains(cause);
        assertThat(result.out()).isEmpty();
    }

    @Test
    void badInputWritesNothingAndARunIsNeverOverwritten() throws IOException {
        Path out = scratch.resolve("run");
        assertThat(Sonde.call("run", DIFFUSION, "--out", out, "--set", "field.x.to=0.5")
                        .expect(2)
                        .err())
                .contains("observations.csv:11: x = 0.52631579 is outside");
        Sonde.call("run", DIFFUSION, "--out", out, "--threads", 0).expect(2);
        Sonde.call("run", scratch.resolve("none.toml"), "--out", out).expect(2);
        Sonde.call("resume", out).expect(2);
        assertThat(Sonde.call("rnu").expect(2).err()).doesNotContain("Exception");
        assertThat(scratch).isEmptyDirectory();
        assertThat(Sonde.call("run", DIFFUSION, "--out", finished).expect(2).err())
                .contains("sonde resume");
        Files.writeString(Files.createDirectory(out).resolve("thesis.tex"), "");
        assertThat(Sonde.call("run", DIFFUSION, "--out", out).expect(2).err()).contains("not empty");
    }
}
