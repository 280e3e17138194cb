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
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Small problems that could pass for sound while their answer is wrong. The right figures are closed forms, worked out elsewhere. */
class VerdictCasesTest {
    @TempDir
    Path scratch;

    private Path run;
    private Sonde.Result result;
    private JsonNode summary;

    private static Path folder(String name) {
        return Checkout.ROOT.resolve("tests/cases/verdict").resolve(name);
    }

    private Sonde.Result call(String name, int seed, String... overrides) throws IOException {
        run = Files.createTempDirectory(scratch, name).resolve("run");
        result = Sonde.call("run", folder(name), "--out", run, "--seed", seed, "--quiet", Sonde.sets(overrides));
        return result;
    }

    /** Runs a case to convergence, and gives its warnings' codes. */
    private List<String> converge(String name, int seed, String... overrides) throws IOException {
        call(name, seed, overrides).expect(0);
        summary = Sonde.summary(run);
        assertThat(summary.path("converged").asBoolean()).isTrue();
        return Sonde.warningCodes(summary);
    }

    private String message(String code) {
        return summary.at("/warnings/" + Sonde.warningCodes(summary).indexOf(code) + "/message")
                .asText();
    }

    private double[] field(String column) throws IOException {
        return Csv.read(run.resolve("field.csv")).column(column);
    }

    private double coverage(String name) throws IOException {
        double[] truth = Csv.read(folder(name).resolve("truth.csv")).column("value");
        double[] low = field("q05");
        double[] high = field("q95");
        return (double) IntStream.range(0, truth.length)
                        .filter(cell -> low[cell] <= truth[cell] && truth[cell] <= high[cell])
                        .count()
                / truth.length;
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 4, 5})
    void aModeAtLowNoiseIsFound(int seed) throws IOException {
        converge("noise-mode", seed);
        assertThat(summary.at("/parameters/noise/mean").asDouble()).isCloseTo(8.0e-5, withinPercentage(3));
        // A tenth of the posterior's sd is three Monte Carlo errors at the least ESS allowed.
        assertThat(field("mean")).containsExactly(new double[] {1.200010, -0.800029}, within(5e-6));
        assertThat(field("sd")).containsExactly(new double[] {4.7e-5, 4.0e-5}, within(4e-6));
    }

    @Test
    void aBetterModeThatTheChainsMissBarsConvergence() throws IOException {
        call(
                        "noise-mode",
                        1,
                        "sampler.start=0",
                        "sampler.method=pcn",
                        "sampler.chains=4",
                        "stop.ess=4",
                        "stop.rhat=5",
                        "stop.max_steps=3000")
                .expect(3);
        assertThat(Sonde.summary(run).path("stop_reason").asText()).isEqualTo("unvisited_mode");
        assertThat(result.out()).contains("NOT CONVERGED", "missed part of the posterior");
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 4, 5})
    void aDefaultSdThatDecidesTheAnswerIsNamed(int seed) throws IOException {
        assertThat(converge("default-sd-too-narrow", seed, "sampler.chains=8", "stop.ess=400", "stop.rhat=1.03"))
                .contains("default_prior");
        assertThat(message("default_prior")).contains("prior.sd");
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 4, 5})
    void modesAreChosenAgainWhereTheDataSeeMore(int seed) throws IOException {
        assertThat(converge("truncation-unwarned", seed, "sampler.chains=8")).isEmpty();
        assertThat(summary.at("/parameters/noise/mean").asDouble()).isCloseTo(0.0105, withinPercentage(5));
        assertThat(Arrays.stream(field("sd")).average().orElseThrow()).isCloseTo(0.0076, withinPercentage(10));
        assertThat(coverage("truncation-unwarned")).isGreaterThan(0.8);
    }

    @Test
    void tooFewModesThatWereAskedForAreKeptAndWarnedOf() throws IOException {
        assertThat(converge("truncation-unwarned", 1, "field.modes=8")).contains("truncation");
        assertThat(summary.path("modes").asInt()).isEqualTo(8);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 4, 5})
    void anOutlierIsNamedByItsLine(int seed) throws IOException {
        for (String noise : List.of("0.02", "auto")) {
            assertThat(converge("outlier-good", seed, "noise.sd=" + noise)).containsExactly("outliers");
            assertThat(message("outliers")).contains("1 (line 19)", "noise.distribution");
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 4, 5})
    void aPoorFitIsToldEverywhereAndLeavesConvergenceAlone(int seed) throws IOException {
        assertThat(converge("tiny-noise", seed)).containsExactly("poor_fit");
        assertThat(summary.path("fits").asBoolean(true)).isFalse();
        String headline = summary.at("/verdict/headline").asText();
        assertThat(headline).contains("does not fit");
        assertThat(result.out() + result.err()).contains(headline, "The fit is poor", "noise.sd");
        assertThat(run.resolve("report.html")).content().contains(headline, "The fit is poor");
    }

    @Test
    void theTrueNoiseFitsAndOneFarTooLargeDoesNot() throws IOException {
        assertThat(converge("tiny-noise", 1, "noise.sd=0.1")).isEmpty();
        assertThat(summary.path("fits").asBoolean()).isTrue();
        assertThat(summary.at("/verdict/grade").asText()).isEqualTo("good");
        assertThat(converge("correlated-residuals", 1, "noise.sd=2")).contains("noise_overstated");
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 4, 5})
    void theAdviceOnTruncationCanBeFollowed(int seed) throws IOException {
        assertThat(converge("square-exact", seed)).contains("truncation");
        assertThat(message("truncation")).contains("Raise field.modes", "set noise.sd to \"auto\"");
        Sonde.call("check", folder("square-exact"), Sonde.sets("field.modes=20", "noise.sd=auto"))
                .expect(0);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 4, 5})
    void anImproperPosteriorFailsEarlyAndSaysWhy(int seed) throws IOException {
        assertThat(call("exact-repeats", seed, "stop.time=60s").expect(1).err())
                .contains("fits the data exactly", "improper", "noise.sd");
        assertThat(Sonde.summary(run).at("/evaluations/model").asInt()).isLessThan(10_000);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 4, 5})
    void correlatedResidualsAreWarnedOf(int seed) throws IOException {
        assertThat(converge("correlated-residuals", seed)).containsExactly("correlated_residuals");
        assertThat(message("correlated_residuals")).contains("noise.correlated = { along = \"x\" }");
    }

    @Test
    void theKeyThatTheWarningNamesMendsTheBands() throws IOException {
        assertThat(converge(
                        "correlated-residuals",
                        1,
                        "noise.correlated={ along = \"x\" }",
                        "sampler.chains=4",
                        "stop.ess=150",
                        "stop.rhat=1.05"))
                .doesNotContain("correlated_residuals");
        assertThat(summary.path("fits").asBoolean()).isTrue();
        assertThat(coverage("correlated-residuals")).isGreaterThanOrEqualTo(0.75);
    }
}
