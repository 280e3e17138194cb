package sonde.tests.outside;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import sonde.engine.api.InverseProblem;
import sonde.engine.api.RunResult;
import sonde.engine.api.SondeException;
import sonde.tests.Checkout;
import sonde.tests.Csv;
import sonde.tests.Sonde;

/** Compiles examples/java, as its page tells users to. */
class JavaModelTest {
    private static final Path EXAMPLE = Checkout.example("java").getParent();

    @TempDir
    static Path built;

    @TempDir
    Path scratch;

    @BeforeAll
    static void build() throws IOException {
        Path loud = Files.writeString(built.resolve("Loud.java"), """
    public class Loud implements sonde.api.ForwardModel {
      static { System.setProperty("sonde.test.loud", "loaded"); }
      public int outputs() { return 2; }
      public void solve(sonde.api.FieldBlock fields, double[] predictions) {}
    }
    """);
        tool(
                "javac",
                "-proc:none",
                "-d",
                built.resolve("classes"),
                "-cp",
                Checkout.ROOT.resolve("ops/target/sonde.jar"),
                EXAMPLE.resolve("Gravity.java"),
                EXAMPLE.resolve("Invert.java"),
                loud);
        tool("jar", "cf", built.resolve("gravity.jar"), "-C", built.resolve("classes"), ".");
        for (String name : List.of("problem.toml", "stations.csv")) {
            Files.copy(EXAMPLE.resolve(name), built.resolve(name));
        }
    }

    private static void tool(String name, Object... arguments) {
        assertThat(java.util.spi.ToolProvider.findFirst(name)
                        .orElseThrow()
                        .run(
                                System.out,
                                System.err,
                                Arrays.stream(arguments).map(String::valueOf).toArray(String[]::new)))
                .isZero();
    }

    @Test
    void theProgramAndTheCommandLineGiveTheSameDraws() throws Exception {
        Path run = Sonde.run(built, scratch.resolve("run"));
        assertThat(Sonde.summary(run).path("surrogate").isNull())
                .as("the class declares that it is cheap")
                .isTrue();
        assertThat(Sonde.summary(run).path("rms_misfit").asDouble()).isLessThan(0.06);
        Path embedded = scratch.resolve("embedded");
        ClassLoader before = Thread.currentThread().getContextClassLoader();
        try (URLClassLoader loader = new URLClassLoader(
                new URL[] {built.resolve("gravity.jar").toUri().toURL()}, before)) {
            Thread.currentThread().setContextClassLoader(loader);
            loader.loadClass("Invert").getMethod("main", String[].class).invoke(null, (Object)
                    new String[] {built.resolve("stations.csv").toString(), embedded.toString()});
        } finally {
            Thread.currentThread().setContextClassLoader(before);
        }
        assertThat(Sonde.draws(embedded)).isEqualTo(Sonde.draws(run));

        RunResult result = RunResult.read(embedded);
        assertThat(result.converged()).isTrue();
        assertThat(result.names()).startsWith("length", "offset", "xi.1");
        assertThat(result.field("q95"))
                .containsExactly(Csv.read(run.resolve("field.csv")).column("q95"), within(1e-6));
        assertThat(result.fields(5)).hasDimensions(5, 40);
        assertThat(Arrays.stream(result.draws("offset"))
                        .flatMapToDouble(Arrays::stream)
                        .average()
                        .orElseThrow())
                .isCloseTo(Sonde.summary(run).at("/parameters/offset/mean").asDouble(), within(1e-9));
    }

    @Test
    void aDearClassGoesThroughThePoolWithItsGradientsAndScalars() {
        List<String> settings = List.of(
                "sampler.method=mala", "sampler.chains=3", "sampler.warmup=20", "stop.steps=20", "surrogate.kind=none");
        assertThat(Sonde.draws(Sonde.run(
                        built,
                        scratch.resolve("pooled"),
                        Stream.concat(settings.stream(), Stream.of("model.cost=1"))
                                .toArray(String[]::new))))
                .isEqualTo(Sonde.draws(Sonde.run(built, scratch.resolve("direct"), settings.toArray(String[]::new))));
    }

    @Test
    void onlyARunStartsTheClassAndItsFaultsAreNamed() {
        Sonde.call("check", built, "--set", "model.class=Loud").expect(0);
        assertThat(System.getProperty("sonde.test.loud")).isNull();
        Map.of(
                        "model.class=Loud",
                        "gives 2 predictions, and the data have 26 rows",
                        "model.class=Absent",
                        "no class Absent",
                        "model.class=Invert",
                        "does not implement",
                        "model.config.depth=deep",
                        "ClassCastException",
                        "model.jar=stations.csv",
                        "not a jar")
                .forEach((change, cause) -> assertThat(
                                Sonde.call("run", built, "--out", scratch.resolve("run"), "--set", change)
                                        .expect(2)
                                        .err())
                        .contains(cause));
        assertThat(System.clearProperty("sonde.test.loud")).isEqualTo("loaded");
        assertThat(scratch.resolve("run")).doesNotExist();
    }

    @Test
    void theApiRefusesBadInputInASentence() {
        assertThatThrownBy(() -> InverseProblem.read(built)
                        .set("prior.lenght", "a \"b\"\n")
                        .createRun(scratch.resolve("run")))
                .isInstanceOfSatisfying(
                        SondeException.class,
                        refusal -> assertThat(refusal.isBadInput()).isTrue())
                .hasMessageContaining("did you mean prior.length?");
    }

    @Test
    void aMissingTemporaryFolderIsNamedWithItsSetting() throws Exception {
        ProcessBuilder builder =
                Sonde.process(scratch.resolve("log"), List.of("-XX:TieredStopAtLevel=1"), "check", built);
        builder.environment().put("TMPDIR", scratch.resolve("missing").toString());

        assertThat(builder.start().waitFor()).isEqualTo(1);
        assertThat(scratch.resolve("log")).content().contains("in " + scratch.resolve("missing"), "set TMPDIR");
    }

    @ParameterizedTest
    @ValueSource(strings = {"method=hmc", "method=mala", "method=split", "temperatures=2"})
    void aRunWithGradientsIsReadButNotResumedWithoutItsClass(String choice) throws IOException {
        Path run = scratch.resolve("run");
        String draws;
        ClassLoader before = Thread.currentThread().getContextClassLoader();
        try (URLClassLoader loader = new URLClassLoader(
                new URL[] {built.resolve("gravity.jar").toUri().toURL()}, before)) {
            Thread.currentThread().setContextClassLoader(loader);
            draws = Sonde.draws(Sonde.run(
                    built,
                    run,
                    "model.jar=[]",
                    "sampler." + choice,
                    "sampler.chains=2",
                    "sampler.warmup=20",
                    "stop.steps=20"));
        } finally {
            Thread.currentThread().setContextClassLoader(before);
        }

        assertThat(Sonde.draws(run)).isEqualTo(draws);
        assertThat(Sonde.call("resume", run).expect(2).err()).contains("there is no class Gravity");
    }
}
