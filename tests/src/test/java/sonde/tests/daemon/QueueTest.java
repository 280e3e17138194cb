package sonde.tests.daemon;

import static org.assertj.core.api.Assertions.assertThat;
import static sonde.tests.daemon.Http.ENDLESS;
import static sonde.tests.daemon.Http.SHORT;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import sonde.formats.results.Json;
import sonde.tests.Sonde;

/** A run's life in the daemon. */
class QueueTest {
    @TempDir
    Path store;

    @TempDir
    Path scratch;

    @Test
    void submitWaitsAndExitsAsRunDoes() throws Exception {
        try (Local local = Local.start(store)) {
            Http http = local.http();
            Sonde.Result done = Sonde.call(
                            "submit", Http.BLUR, "--url", http.url(), "--wait", Http.SMALL, Sonde.sets(SHORT))
                    .expect(0);
            String id = done.out().strip();
            assertThat(done.err()).contains("4 chains of 200 steps");
            Http.reference(scratch.resolve("run"), SHORT);
            assertThat(http.get("/v1/runs/" + id + "/field").body())
                    .isEqualTo(Files.readString(scratch.resolve("run/field.csv")));
            assertThat(http.get("/v1/runs/" + id + "/report").body()).contains("<svg");
            assertThat(Sonde.call(
                                    "submit",
                                    Http.BLUR,
                                    "--url",
                                    http.url(),
                                    "--wait",
                                    Http.SMALL,
                                    Sonde.sets("stop.max_steps=20"))
                            .expect(3)
                            .err())
                    .contains("NOT CONVERGED");
        }
    }

    @Test
    void submitKeepsWaitingOverARestart() throws Exception {
        FutureTask<Sonde.Result> waiting;
        URI url;
        try (Local local = Local.start(store)) {
            url = local.http().url();
            waiting = new FutureTask<>(
                    () -> Sonde.call("submit", Http.BLUR, "--url", url, "--wait", Http.SMALL, Sonde.sets(ENDLESS)));
            new Thread(waiting).start();
            Sonde.await(
                    "the run",
                    () -> !local.http().get("/v1/runs").json().get("runs").isEmpty());
            local.http()
                    .awaitSteps(
                            local.http().get("/v1/runs").json().at("/runs/0/id").asText(), 1);
        }
        try (Local local = Local.start(store, Local.limits(1, 1), Optional.empty(), url.getPort())) {
            local.http()
                    .act(local.http().get("/v1/runs").json().at("/runs/0/id").asText(), "cancel")
                    .expect(200);
            assertThat(waiting.get().expect(1).err()).contains("Lost touch", "the run was cancelled");
        }
    }

    @Test
    void pausesAndExtensionsLeaveTheDrawsAlone() throws Exception {
        try (Local local = Local.start(store)) {
            Http http = local.http();
            String id = http.submit(SHORT);
            http.await(id, "finished");
            assertThat(http.act(id, "resume").error(409)).contains("can be extended");
            assertThat(http.extend(id, "sampler.seed=2").error(400)).contains("cannot change sampler.seed");
            assertThat(http.extend(id, "stop.steps=100").error(400)).contains("cannot be shortened");
            assertThat(http.extend(id, "stop.ess=many").error(400)).contains("stop.ess must be");
            assertThat(http.extend(id, "surrogate.budget=900").error(400)).contains("needs a surrogate");
            assertThat(http.act(id, "extend").error(400)).contains("JSON");

            assertThat(http.extend(id, ENDLESS)
                            .expect(200)
                            .json()
                            .get("stop_reason")
                            .isNull())
                    .isTrue();
            http.awaitSteps(id, 300);
            http.extend(id, "stop.steps=2000000000").expect(200);
            Sonde.await(
                    "sampling",
                    () -> http.summary(id).at("/progress/phase").asText().equals("sampling"));
            long steps = http.act(id, "pause").expect(200).json().get("steps").asLong();
            Path folder = Http.folder(store, id);
            assertThat(Sonde.call("status", folder, "--json")
                            .json()
                            .get("status")
                            .asText())
                    .isEqualTo("paused");
            assertThat(http.get("/v1/runs/" + id + "/field").expect(200).body()).startsWith("x,cell,");

            String end = "stop.steps=" + (steps + 57);
            assertThat(http.extend(id, end).json().get("status").asText()).isEqualTo("paused");
            http.act(id, "resume").expect(200);
            assertThat(http.await(id, "finished").get("steps").asLong()).isEqualTo(steps + 57);
            assertThat(Sonde.draws(folder).equals(Http.reference(scratch.resolve("run"), end)))
                    .isTrue();
        }
    }

    @Test
    void runsWaitTheirTurnAndKeepItOverARestart() throws Exception {
        String first;
        String second;
        String paused;
        try (Local local = Local.start(store, Local.limits(1, 2), Optional.empty())) {
            Http http = local.http();
            first = http.submit(ENDLESS);
            paused = http.submit(SHORT);
            second = http.submit(SHORT);
            assertThat(Sonde.call("submit", Http.BLUR, "--url", http.url())
                            .expect(1)
                            .err())
                    .contains("the queue is full");
            http.act(paused, "pause").expect(200);
            http.extend(second, "stop.steps=250").expect(200);
            assertThat(http.get("/v1/runs/" + second + "/field").error(409)).contains("no results");
            assertThat(Sonde.call("serve", "--store", store, "--port", 0)
                            .expect(2)
                            .err())
                    .contains("another daemon");
        }
        try (Local local = Local.start(store, Local.limits(1, 2), Optional.empty())) {
            Http http = local.http();
            JsonNode listing = http.get("/v1/runs").json();
            assertThat(listing.findValuesAsText("id")).containsExactly(second, paused, first);
            assertThat(listing.findValuesAsText("status")).containsExactly("queued", "paused", "running");
            http.awaitSteps(first, 1);
            http.act(first, "cancel").expect(200);
            assertThat(http.await(second, "finished").get("steps").asInt()).isEqualTo(250);
            assertThat(http.act(first, "resume").error(409)).isEqualTo("a cancelled run cannot be resumed");
            assertThat(http.get("/v1/runs/" + first + "/report").expect(200).body())
                    .contains("<svg", "cancelled");
            assertThat(http.status(paused)).isEqualTo("paused");
        }
    }

    @Test
    void deletingARunningRunLeavesNothing() throws Exception {
        try (Local local = Local.start(store)) {
            Http http = local.http();
            String id = http.submit(ENDLESS);
            http.awaitSteps(id, 1);
            http.delete(id).expect(204);
            assertThat(http.delete(id).error(404)).isEqualTo("there is no run " + id);
            assertThat(store.resolve("runs")).isEmptyDirectory();
            assertThat(store.resolve(".sonde-scratch")).isEmptyDirectory();
            assertThat(http.get("/metrics").body()).doesNotContain(id);
        }
    }

    @Test
    void damageToOneRunHarmsNoOther() throws Exception {
        List<String> ids;
        try (Local local = Local.start(store)) {
            Http http = local.http();
            ids = List.of(http.submit(ENDLESS), http.submit(SHORT), http.submit(SHORT));
            http.await(ids.get(1), "finished");
            http.await(ids.get(2), "finished");
        }
        Path format = Http.folder(store, ids.get(0)).resolve("store/format");
        String intact = Files.readString(format);
        Files.writeString(format, "junk");
        Files.writeString(ticket(ids.get(1)), "{\"sch");
        Files.writeString(Http.folder(store, ids.get(2)).resolve("summary.json"), "{\"sch");
        try (Local local = Local.start(store)) {
            Http http = local.http();
            assertThat(http.await(ids.get(0), "failed").get("error").asText()).contains("is damaged");
            assertThat(local.log()).anyMatch(line -> line.contains("unreadable") && line.contains(ids.get(1)));
            assertThat(http.summary(ids.get(2)).get("steps").asInt()).isEqualTo(200);
            http.await(http.submit(SHORT), "finished");
            Files.writeString(format, intact);
            long steps = http.act(ids.get(0), "resume")
                    .expect(200)
                    .json()
                    .get("steps")
                    .asLong();
            http.awaitSteps(ids.get(0), steps + 1);
        }
    }

    @Test
    void afterACrashSuspectsAreTriedOneAtATime() throws Exception {
        List<String> ids;
        try (Local local = Local.start(store)) {
            ids = List.of(local.http().submit(ENDLESS), local.http().submit(ENDLESS));
        }
        for (String id : ids) {
            ObjectNode crashed = Json.read(Files.readString(ticket(id))).orElseThrow();
            Files.writeString(
                    ticket(id),
                    crashed.put("status", "running").put("attempts", 2).toString());
        }
        try (Local local = Local.start(store)) {
            local.http().await(ids.get(1), "running");
            assertThat(attempts(ids.get(0)))
                    .as("the first was cleared before the second began")
                    .isZero();
            Sonde.await("the second to be cleared", () -> attempts(ids.get(1)) == 0);
        }
    }

    private int attempts(String id) throws IOException {
        return Json.read(Files.readString(ticket(id)))
                .orElseThrow()
                .get("attempts")
                .asInt();
    }

    private Path ticket(String id) {
        return Http.folder(store, id).resolveSibling("ticket.json");
    }
}
