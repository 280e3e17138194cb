package sonde.tests;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import sonde.protocol.Checkpoint;
import sonde.storage.RunFolder;
import sonde.storage.StoredRun;

/** Real processes, killed and signalled. Each starts with a cold JVM, and is compared with a run in this hot one. */
@Timeout(600)
class CrashTest {
    private static final Path PROBLEM = Checkout.example("diffusion-sin");
    /** A multiple of no interval, and long enough for the stride to widen. */
    private static final String LENGTH = "stop.steps=5003";

    private static final List<String> VECTOR = List.of("--add-modules=jdk.incubator.vector");

    /** With its model interpreted, a run stays in warm-up for far longer than a signal takes. */
    private static final List<String> SLOW_MODEL =
            List.of("-XX:CompileCommand=quiet", "-XX:CompileCommand=exclude,sonde.models.*::*");

    /** Whatever a script starts in the background ignores SIGINT, unless it is started through this. */
    private static final String HEEDING =
            "import os, signal, sys; signal.signal(signal.SIGINT, signal.SIG_DFL); os.execv(sys.argv[1], sys.argv[1:])";

    @TempDir
    static Path shared;

    private static Path calm;

    @TempDir
    Path scratch;

    private Process process;

    @BeforeAll
    static void runUndisturbed() {
        calm = Sonde.run(PROBLEM, shared.resolve("calm"), LENGTH);
    }

    @AfterEach
    void endTheProcess() throws InterruptedException {
        if (process != null) {
            process.destroyForcibly().waitFor();
        }
    }

    private Path run() {
        return scratch.resolve("a run");
    }

    private String log() throws IOException {
        return Files.readString(scratch.resolve("log"));
    }

    private void start(List<String> javaOptions, Object... arguments) throws IOException {
        List<String> options = new ArrayList<>(javaOptions);
        options.add("-Djava.io.tmpdir=" + scratch.resolve("missing"));
        ProcessBuilder builder = Sonde.process(scratch.resolve("log"), options, arguments);
        builder.environment().put("SONDE_CACHE", scratch.resolve("cache").toString());

        builder.command(Stream.concat(Stream.of("python3", "-c", HEEDING), builder.command().stream())
                .toList());
        process = builder.start();
    }

    private Checkpoint checkpoint() {
        try (StoredRun stored = StoredRun.read(new RunFolder(run()))) {
            return stored.checkpoint();
        }
    }

    private void await(Predicate<Checkpoint> reached) throws Exception {
        Sonde.await("a checkpoint", () -> {
            assertThat(process.isAlive()).as("alive, after:%n%s", log()).isTrue();
            return Files.exists(run()) && reached.test(checkpoint());
        });
    }

    private void assertUndisturbed() throws IOException {
        assertThat(Sonde.draws(run()).equals(Sonde.draws(calm)))
                .as("the same draws")
                .isTrue();
        assertThat(run().resolve("field.csv")).hasSameBinaryContentAs(calm.resolve("field.csv"));
        assertThat(run().resolve("predictions.csv")).hasSameBinaryContentAs(calm.resolve("predictions.csv"));
        assertThat(Sonde.summary(run()).path("parameters"))
                .isEqualTo(Sonde.summary(calm).path("parameters"));
    }

    @Test
    void fiveKillsOnEitherPathAndAnyThreadsLoseAndRepeatNothing() throws Exception {
        List<Predicate<Checkpoint>> moments = List.of(
                at -> true,
                at -> at.step() > 0,
                at -> !at.warmingUp(),
                at -> !at.warmingUp() && at.step() > 1000,
                at -> !at.warmingUp() && at.step() > 2500);
        for (int kill = 0; kill < moments.size(); kill++) {
            start(
                    kill % 2 == 1 ? VECTOR : List.of(),
                    kill == 0
                            ? List.of("run", PROBLEM, "--out", run(), "--set", LENGTH)
                            : List.of("resume", run(), "--threads", kill));
            await(moments.get(kill));
            assertThat(process.destroyForcibly().waitFor()).isEqualTo(137);
            if (kill == 3) {
                String summary = Files.readString(run().resolve("summary.json"));
                Files.writeString(run().resolve("summary.json"), summary.substring(0, summary.length() / 2));
            }
            assertThat(Sonde.call("status", run(), "--json")
                            .expect(0)
                            .json()
                            .path("status")
                            .asText())
                    .isEqualTo("interrupted");
        }
        Sonde.call("resume", run()).expect(0);
        assertUndisturbed();
        assertThat(Sonde.summary(run()).path("thin").asInt()).isEqualTo(2);
        assertThat(Sonde.summary(run()).path("draws").asInt()).isEqualTo(32 * 2501);
        try (Stream<Path> files = Files.walk(scratch)) {
            assertThat(files.filter(file -> file.getFileName().toString().contains("librocksdb")))
                    .hasSize(1);
        }
    }

    @Test
    void aWatchedRunRefusesASecondWriterAndCheckpointsOnASignal() throws Exception {
        start(SLOW_MODEL, "run", PROBLEM, "--out", run(), "--set", "stop.steps=1000000");
        await(at -> at.step() > 0);
        process.destroy();
        assertThat(process.waitFor()).isEqualTo(143);
        assertThat(checkpoint().warmingUp()).as("inside warm-up").isTrue();
        assertThat(log()).contains("resume '" + run() + "'");
        assertThat(Sonde.summary(run()).path("status").asText()).isEqualTo("interrupted");

        Files.writeString(scratch.resolve("log"), "");
        start(VECTOR, "resume", run(), "--metrics-port", 0, "--threads", 1);
        await(at -> !at.warmingUp() && at.step() > 100);
        Matcher url = Pattern.compile("http://\\S+/metrics").matcher(log());
        assertThat(url.find()).isTrue();
        String metrics = HttpClient.newHttpClient()
                .send(HttpRequest.newBuilder(URI.create(url.group())).build(), HttpResponse.BodyHandlers.ofString())
                .body();
        assertThat(Sonde.call("resume", run()).expect(2).err())
                .contains("already running")
                .hasLineCount(1);
        for (int i = 0; i < 50; i++) {
            assertThat(Sonde.call("status", run(), "--json")
                            .expect(0)
                            .json()
                            .path("status")
                            .asText())
                    .isEqualTo("running");
        }
        new ProcessBuilder("sh", "-c", "kill -s INT " + process.pid()).start().waitFor();
        assertThat(process.waitFor()).isEqualTo(130);
        assertThat(Sonde.summary(run()).path("status").asText()).isEqualTo("interrupted");
        for (String name : List.of(
                "draws_total",
                "min_ess",
                "max_rhat",
                "acceptance_ratio",
                "model_evaluations_total",
                "checkpoint_age_seconds")) {
            assertThat(metrics).containsPattern("sonde_" + name + "\\{run=\"a run\"} [0-9.E-]*[1-9]");
        }

        // How far it got depends on the machine, so the run that it is compared with is made to measure.
        String length = "stop.steps=" + (checkpoint().step() + 11);
        Sonde.call("resume", run(), "--set", length).expect(0);
        assertThat(Sonde.draws(run()).equals(Sonde.draws(Sonde.run(PROBLEM, scratch.resolve("unwatched"), length))))
                .as("the same draws")
                .isTrue();
    }
}
