package sonde.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SurrogateTest {
    private static final Path PRECISE = Checkout.problem("diffusion-precise");

    @TempDir
    Path scratch;

    private Path run() {
        return scratch.resolve("run");
    }

    @ParameterizedTest
    @CsvSource({"diffusion-precise, 1", "diffusion-precise, 2", "diffusion-precise, 3", "seismic, 1"})
    void anAdaptiveSurrogateFindsTheReferenceWithin3000Solves(String name, int seed) throws IOException {
        JsonNode summary = Sonde.summary(
                Sonde.run(Checkout.problem(name), run(), "surrogate.kind=adaptive", "sampler.seed=" + seed));
        assertThat(summary.at("/surrogate/trusted").asBoolean()).isTrue();
        assertThat(summary.path("approximate").asBoolean()).isTrue();
        assertThat(summary.at("/evaluations/model").asInt()).isLessThanOrEqualTo(3000);
        Reference.assertAgrees(run(), Checkout.problem(name).getParent());
    }

    @Test
    void aLevelOneSurrogateIsUntrustedThoughItsChainsConverge() throws IOException {
        assertThat(Sonde.call("run", PRECISE, "--out", run(), Sonde.sets("surrogate.kind=chaos", "surrogate.level=1"))
                        .expect(3)
                        .err())
                .contains("has bent the posterior", "higher surrogate.level");
        JsonNode summary = Sonde.summary(run());
        assertThat(summary.path("max_rhat").asDouble()).isLessThanOrEqualTo(1.01);
        assertThat(summary.path("converged").asBoolean()).isFalse();
        assertThat(summary.path("stop_reason").asText()).isEqualTo("untrusted_surrogate");
        assertThat(summary.at("/surrogate/trusted").asBoolean()).isFalse();
        assertThat(run().resolve("report.html")).content().contains("has bent the posterior");
        assertThat(Sonde.call("export", run()).expect(0).err()).contains("warning");
        Sonde.call("resume", run()).expect(3);
        assertThat(Sonde.summary(run()).path("evaluations")).isEqualTo(summary.path("evaluations"));
    }

    /** On this surrogate alone the posterior is visibly wrong, as the first half shows. */
    @Test
    void delayedAcceptanceIsExactOnAPoorSurrogate() throws IOException {
        Path problem = Checkout.example("diffusion-sin");
        Path bent = scratch.resolve("bent");
        Sonde.call("run", problem, "--out", bent, Sonde.sets("surrogate.level=2", "stop.ess=4000"));
        assertThatThrownBy(() -> Reference.assertAgrees(bent, problem.getParent()))
                .isInstanceOf(AssertionError.class);
        JsonNode summary = Sonde.summary(Sonde.run(
                problem, run(), "surrogate.level=2", "surrogate.exact=true", "stop.steps=8000", "sampler.chains=16"));
        assertThat(summary.path("min_ess").asDouble()).isGreaterThan(1000);
        assertThat(summary.at("/surrogate/exact").asBoolean()).isTrue();
        assertThat(summary.at("/evaluations/surrogate").asLong())
                .as("the chains walk on the surrogate")
                .isGreaterThan(10 * summary.at("/evaluations/model").asLong());
        assertThat(summary.path("approximate").asBoolean()).isFalse();
        Reference.assertAgrees(run(), problem.getParent());
    }

    @Test
    void autoGoesByTheDeclaredCost() {
        assertThat(Sonde.call("check", PRECISE, "--json")
                        .expect(0)
                        .json()
                        .path("surrogate")
                        .asText())
                .isEqualTo("none");
        assertThat(Sonde.call("check", PRECISE, "--json", "--set", "model.cost=2")
                        .expect(0)
                        .json()
                        .path("surrogate")
                        .asText())
                .isEqualTo("adaptive");
        assertThat(Sonde.call("check", PRECISE, "--json", Sonde.sets("model.cost=2", "surrogate.kind=none"))
                        .expect(0)
                        .json()
                        .path("chains")
                        .asInt())
                .isEqualTo(8);
    }

    @Test
    void aBudgetIsKeptAndCanBeRaised() throws IOException {
        assertThat(Sonde.call("check", PRECISE, "--set", "surrogate.budget=100")
                        .expect(2)
                        .err())
                .contains("must be at least");
        assertThat(Sonde.call(
                                "run",
                                PRECISE,
                                "--out",
                                run(),
                                Sonde.sets("surrogate.exact=true", "surrogate.budget=1500"))
                        .expect(3)
                        .err())
                .contains("higher surrogate.budget");
        assertThat(Sonde.summary(run()).path("stop_reason").asText()).isEqualTo("budget");
        assertThat(Sonde.summary(run()).at("/evaluations/model").asInt()).isBetween(1300, 1500);
        Sonde.call("resume", run(), "--set", "surrogate.budget=9000").expect(0);
        Reference.assertAgrees(run(), PRECISE.getParent());
    }

    /** With just enough for a tangent and its check, the first epoch fails for some seeds; more budget then repairs it in a later one. */
    @Test
    void aSurrogateThatFailsItsCheckIsRefittedInANewEpoch() throws IOException {
        Path problem = Checkout.example("diffusion-sin");
        int failing = IntStream.rangeClosed(1, 20)
                .filter(seed -> Sonde.call(
                                        "run",
                                        problem,
                                        "--out",
                                        scratch.resolve("seed " + seed),
                                        "--seed",
                                        seed,
                                        "--set",
                                        "surrogate.budget=480")
                                .status()
                        == 3)
                .findFirst()
                .orElseThrow();
        Files.move(scratch.resolve("seed " + failing), run());
        assertThat(Sonde.summary(run()).path("stop_reason").asText()).isEqualTo("untrusted_surrogate");
        assertThat(Sonde.summary(run()).at("/evaluations/model").asInt()).isLessThanOrEqualTo(480);
        Sonde.call("resume", run(), "--set", "surrogate.budget=3000").expect(0);
        assertThat(Sonde.summary(run()).path("epoch").asInt()).isGreaterThan(1);
        Reference.assertAgrees(run(), problem.getParent());
    }

    @Test
    void aSurrogateIsReusedForOtherDataButNotForAnotherProblem() throws IOException {
        Path donor = Sonde.run(PRECISE, scratch.resolve("donor"), "surrogate.level=4", "stop.steps=100");
        String reuse = "surrogate.reuse=" + donor;
        Path other = Checkout.problem("diffusion-step");
        assertThat(Sonde.summary(Sonde.run(other, run(), reuse))
                        .at("/evaluations/model")
                        .asInt())
                .isLessThan(400);
        Reference.assertAgrees(run(), other.getParent());
        Path moved = Files.writeString(
                scratch.resolve("moved.csv"),
                Files.readString(other.resolveSibling("observations.csv")).replaceFirst("\n0.05", "\n0.06"));
        Map.of(
                        "model.left=-2",
                        "model",
                        "prior.length=uniform(0.1, 0.7)",
                        "basis",
                        "prior.mean=1",
                        "basis",
                        "data.file=" + moved,
                        "geometry")
                .forEach((change, cause) -> assertThat(Sonde.call("check", other, Sonde.sets(reuse, change))
                                .expect(2)
                                .err())
                        .contains("built for another " + cause));
        assertThat(Sonde.call("check", other, "--set", "surrogate.reuse=nowhere")
                        .expect(2)
                        .err())
                .contains("no such run");
    }

    @ParameterizedTest
    @ValueSource(strings = {"surrogate.level=3", "surrogate.kind=adaptive", "surrogate.exact=true"})
    void trainingAndCheckingResumeToTheSameBytesAndSolves(String surrogate) throws IOException {
        String[] settings = {surrogate, "sampler.chains=8", "stop.steps=103", "field.modes=5"};
        assertThat(MethodsTest.finishHaltingly(MethodsTest.begin(PRECISE, run(), settings)))
                .isGreaterThan(3);
        Path calm = Sonde.run(PRECISE, scratch.resolve("calm"), settings);
        assertThat(Sonde.draws(run())).isEqualTo(Sonde.draws(calm));
        for (String part : List.of("surrogate", "evaluations")) {
            assertThat(Sonde.summary(run()).path(part))
                    .isEqualTo(Sonde.summary(calm).path(part));
        }
    }

    @Test
    void aCheckVouchesOnlyForTheDrawsThatItSaw() throws IOException {
        Sonde.run(PRECISE, run(), "surrogate.level=3", "surrogate.budget=1600", "stop.steps=200");
        assertThat(Sonde.summary(run()).at("/surrogate/trusted").asBoolean()).isTrue();
        assertThat(Sonde.call("resume", run(), "--set", "stop.ess=1000")
                        .expect(3)
                        .err())
                .contains("not been checked", "higher surrogate.budget");
        assertThat(Sonde.summary(run()).at("/surrogate/trusted").asBoolean()).isFalse();
        Sonde.call("resume", run(), "--set", "surrogate.budget=2000").expect(0);
    }

    @Test
    void chainsThatNeverMixedCannotVouchForASurrogate() throws IOException {
        JsonNode summary = Sonde.summary(Sonde.run(
                PRECISE,
                run(),
                "surrogate.level=1",
                "sampler.method=adaptive-metropolis",
                "sampler.warmup=0",
                "sampler.adapt=false",
                "sampler.step_size=1e-5",
                "sampler.start=0",
                "sampler.chains=4",
                "stop.steps=200"));
        assertThat(summary.at("/surrogate/error_over_noise").asDouble()).isLessThan(0.01);
        assertThat(summary.at("/surrogate/trusted").asBoolean()).isFalse();
    }
}
