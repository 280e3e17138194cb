package sonde.tests.daemon;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import sonde.formats.results.Json;
import sonde.tests.Checkout;
import sonde.tests.Sonde;

/** The daemon as a process that is killed, stopped, or brought down by a run. */
class RestartTest {
    private static final List<String> VECTORS = List.of("--add-modules=jdk.incubator.vector");

    private final List<Process> started = new ArrayList<>();

    @TempDir
    Path store;

    @TempDir
    Path scratch;

    @AfterEach
    void killAll() throws InterruptedException {
        for (Process process : started) {
            process.destroyForcibly().waitFor();
        }
    }

    @Test
    void threeRunsOutliveTwoKillsAndATerminationWithTheDrawsOfRun() throws Exception {
        Http http = serve(VECTORS);
        List<String> ids = new ArrayList<>();
        for (int seed = 1; seed <= 3; seed++) {
            // Endless until the last start, so that no kill can come after a run has finished.
            ids.add(http.submit("sampler.seed=" + seed, Http.ENDLESS));
        }
        killAll();

        http = serve(VECTORS);
        for (String id : ids) {
            http.awaitSteps(id, 1);
        }
        killAll();

        http = serve(VECTORS);
        http.awaitSteps(ids.get(0), http.summary(ids.get(0)).get("steps").asLong() + 1);
        Process process = started.get(started.size() - 1);
        process.destroy();
        assertThat(process.waitFor()).isEqualTo(143);
        assertThat(Files.readAllLines(log(started.size() - 1)).stream()
                        .flatMap(line -> Json.read(line).stream())
                        .map(line -> line.get("event").asText()))
                .startsWith("listening")
                .endsWith("stopped");

        try (Local local = Local.start(store)) {
            List<String> ends = new ArrayList<>();
            for (String id : ids) {
                ends.add("stop.steps="
                        + (local.http().act(id, "pause").json().get("steps").asLong() + 503));
            }
            for (int i = 0; i < ids.size(); i++) {
                String id = ids.get(i);
                local.http().extend(id, ends.get(i)).expect(200);
                local.http().act(id, "resume").expect(200);
                String expected = Http.reference(scratch.resolve(id), "sampler.seed=" + (i + 1), ends.get(i));
                local.http().await(id, "finished");
                assertThat(Sonde.draws(Http.folder(store, id)).equals(expected))
                        .as("the draws of seed %d", i + 1)
                        .isTrue();
            }
        }
    }

    @Test
    void aRunThatBringsTheDaemonDownThreeTimesIsSetAside() throws Exception {
        String ahead;
        String culprit;
        String bystander;
        try (Local local = Local.start(store, Local.limits(1, 9), Optional.empty())) {
            ahead = local.http().submit(Http.ENDLESS);
            culprit = Sonde.call(
                            "submit",
                            Checkout.example("diffusion-sin"),
                            "--url",
                            local.http().url(),
                            "--set",
                            "field.x.cells=4096")
                    .expect(0)
                    .out()
                    .strip();
            bystander = local.http().submit(Http.SHORT);
        }
        // That run only kept the others in the queue.
        Path ticket = Http.folder(store, ahead).resolveSibling("ticket.json");
        Files.writeString(ticket, Files.readString(ticket).replace("queued", "cancelled"));
        // The table of all pairs of the culprit's cells is larger than this heap.
        List<String> fragile = List.of("-Xmx60m", "-XX:+ExitOnOutOfMemoryError", "-XX:TieredStopAtLevel=1");
        for (int crash = 1; crash <= 3; crash++) {
            Process process = launch(fragile);
            Sonde.await("crash " + crash, () -> !process.isAlive());
            assertThat(process.exitValue())
                    .as("the status of a JVM that ran out of memory")
                    .isEqualTo(3);
        }
        try (Local local = Local.start(store)) {
            assertThat(local.http().await(culprit, "failed").get("error").asText())
                    .contains("went down 3 times");
            local.http().await(bystander, "finished");
        }
    }

    private Http serve(List<String> javaOptions) throws Exception {
        Path log = log(started.size());
        return new Http(URI.create(Programs.awaitLogged(launch(javaOptions), log, "Sonde is at (\\S+)\n")));
    }

    private Process launch(List<String> javaOptions) throws IOException {
        Process process = Sonde.process(
                        log(started.size()), javaOptions, "serve", "--store", store, "--port", 0, "--threads", 1)
                .start();
        started.add(process);
        return process;
    }

    private Path log(int start) {
        return scratch.resolve(start + ".log");
    }
}
