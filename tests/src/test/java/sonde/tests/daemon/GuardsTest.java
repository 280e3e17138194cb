package sonde.tests.daemon;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.BufferedReader;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.Socket;
import java.net.http.HttpRequest.BodyPublishers;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import sonde.ops.daemon.queue.Limits;
import sonde.tests.Checkout;
import sonde.tests.Sonde;
import sonde.tests.outside.Mirror;

/** What the daemon refuses, and in what words. */
class GuardsTest {
    private static final String TOKEN = "a-token-for-these-tests";
    private static final String FORM = "multipart/form-data; boundary=cut";

    @TempDir
    Path store;

    @TempDir
    Path scratch;

    @Test
    void theDescriptionListsJustTheRoutesThatThereAre() throws Exception {
        try (Local local = Local.start(store)) {
            Http http = local.http();
            assertThat(local.daemon().routes())
                    .filteredOn(route -> !route.startsWith("GET /page/"))
                    .containsExactlyInAnyOrderElementsOf(http.contract().routes());
            for (String path : List.of("/", "/healthz", "/readyz", "/metrics", "/v1/runs", "/v1/openapi.json")) {
                http.get(path).expect(200);
            }
            assertThat(http.get("/v2/runs").error(404)).contains("is not a route");
            assertThat(http.get("/v1/runs/a/pause").error(405)).contains("is not a route");
            assertThat(http.get("/v1/runs/a/draws").error(404)).isEqualTo("there is no run a");
        }
    }

    @Test
    void withoutATokenOnlyLocalhostAndItsOwnPageAreServed() throws Exception {
        try (Local local = Local.start(store)) {
            Http http = local.http();
            assertThat(statusLine(http, "GET /v1/runs HTTP/1.1\r\nHost: localhost:9000"))
                    .contains("200");
            assertThat(statusLine(http, "GET /v1/runs HTTP/1.1\r\nHost: localhost.example"))
                    .contains("403");
            http.with("Origin", http.url().toString()).get("/v1/runs").expect(200);
            assertThat(http.with("Origin", "http://127.0.0.1:1")
                            .act("a", "cancel")
                            .error(403))
                    .contains("may not use");
            http.with("Origin", "null").get("/v1/runs").expect(403);
        }
    }

    @Test
    void serveRefusesBadOptionsBeforeItListens() throws Exception {
        Path token = Files.writeString(scratch.resolve("token"), "short");
        // The store is a file, so even a daemon that passed this guard would never listen.
        assertThat(Sonde.call("serve", "--store", token, "--host", "0.0.0.0")
                        .expect(2)
                        .err())
                .contains("needs a token");
        assertThat(Sonde.call("serve", "--store", token).expect(2).err()).contains("is a file");
        assertThat(Sonde.call("serve", "--store", token, "--token-file", token)
                        .expect(2)
                        .err())
                .contains("16 or more");
        assertThat(Sonde.call("serve", "--store", token, "--max-active", 0)
                        .expect(2)
                        .err())
                .contains("from 1 to");
        assertThat(Sonde.call("submit", Http.BLUR, "--url", "localhost:8470")
                        .expect(2)
                        .err())
                .contains("such as http://");
        try (Local local = Local.start(store)) {
            assertThat(Sonde.call(
                                    "serve",
                                    "--store",
                                    scratch,
                                    "--port",
                                    local.http().url().getPort())
                            .expect(2)
                            .err())
                    .contains("cannot listen there");
        }
    }

    @Test
    void aTokenGuardsAllButTheProbes() throws Exception {
        try (Local local = Local.start(store, Local.limits(1, 1), Optional.of(TOKEN))) {
            Http http = local.http();
            for (String route : http.contract().routes()) {
                String[] words = route.replace("{id}", "a").split(" ");
                http.with().send(words[0], words[1], BodyPublishers.noBody()).expect(route.endsWith("z") ? 200 : 401);
            }
            http.with("Authorization", "Bearer " + TOKEN + "x").get("/v1/runs").expect(401);
            http.with("Authorization", "Basic !").get("/v1/runs").expect(401);
            http.with("Authorization", "Basic " + Base64.getEncoder().encodeToString(("me:" + TOKEN).getBytes(UTF_8)))
                    .get("/")
                    .expect(200);
            assertThat(Sonde.call("submit", Http.BLUR, "--url", http.url())
                            .expect(2)
                            .err())
                    .contains("SONDE_TOKEN");
            Path file = Files.writeString(scratch.resolve("token"), TOKEN + "\n");
            Sonde.call("submit", Http.BLUR, "--url", http.url(), "--token-file", file, Http.SMALL)
                    .expect(0);
            assertThat(local.log()).noneMatch(line -> line.contains(TOKEN));
        }
    }

    @Test
    void aProblemReadsOnlyWhatWasUploaded() throws Exception {
        Path outside = Files.copy(Http.BLUR.resolveSibling("observations.csv"), scratch.resolve("outside.csv"));
        String problem = file("problem", "problem.toml") + file("file", "matrix.csv");
        try (Local local = Local.start(store)) {
            Http http = local.http();
            for (Path name : List.of(
                    outside,
                    store.relativize(outside),
                    Path.of("").toAbsolutePath().relativize(outside))) {
                assertThat(upload(http, problem + part("name=\"set\"", "data.file=" + name))
                                .error(400))
                        .contains("is not in the upload");
            }
            assertThat(upload(
                                    http,
                                    problem
                                            + file("file", "observations.csv")
                                            + part("name=\"set\"", "surrogate.reuse=" + scratch))
                            .error(400))
                    .contains("cannot reach outside");
            String data = Files.readString(outside);
            String id = upload(
                            http,
                            problem
                                    + part("name=\"data.file\"; filename=\"../../../up.csv\"", data)
                                    + part("name=\"set\"", Http.SHORT))
                    .expect(201)
                    .json()
                    .get("id")
                    .asText();
            http.await(id, "finished");
            assertThat(Http.folder(store, id).resolve("inputs/up.csv")).hasContent(data);
            assertThat(upload(http, problem + part("name=\"data.file\"; filename=\"..\"", data))
                            .error(400))
                    .contains("cannot be the name");
        }
    }

    @Test
    void badAndOversizedUploadsLeaveNothingBehind() throws Exception {
        try (Local local = Local.start(store)) {
            Http http = local.http();
            String whole =
                    file("problem", "problem.toml") + file("file", "matrix.csv") + file("file", "observations.csv");
            assertThat(upload(http, whole + part("name=\"set\"", "prior.lenght=1"))
                            .error(400))
                    .contains("did you mean prior.length?");
            assertThat(upload(http, file("file", "matrix.csv")).error(400)).contains("the problem is missing");
            assertThat(upload(http, whole + file("file", "matrix.csv")).error(400))
                    .contains("twice");
            assertThat(upload(http, whole + part("name=\"set\"", "stop.ess=1000000"))
                            .error(413))
                    .contains("of memory, and the limit is 200 MB");
            assertThat(http.send("POST", "/v1/runs", BodyPublishers.ofString("{}"))
                            .error(400))
                    .contains("multipart/form-data");
            assertThat(http.with("Content-Type", FORM)
                            .send("POST", "/v1/runs", BodyPublishers.ofString("junk"))
                            .error(400))
                    .contains("malformed");

            assertThat(statusLine(http, "POST /v1/runs HTTP/1.1\r\nHost: localhost\r\nContent-Length: 5000000000"))
                    .contains("413");
            String padding = "#".repeat(1_000_100);
            byte[] unmeasured = (part("name=\"file\"; filename=\"big\"", padding) + "--cut--\r\n").getBytes(UTF_8);
            assertThat(http.with("Content-Type", FORM)
                            .send(
                                    "POST",
                                    "/v1/runs",
                                    BodyPublishers.ofInputStream(() -> new ByteArrayInputStream(unmeasured)))
                            .error(413))
                    .contains("limit of 1 MB");
            Path big = Files.writeString(
                    scratch.resolve("big.csv"),
                    Files.readString(Http.BLUR.resolveSibling("observations.csv")) + padding);
            assertThat(Sonde.call("submit", Http.BLUR, "--url", http.url(), "--data", big)
                            .expect(2)
                            .err())
                    .contains("limit is 1 MB");
            assertThat(store.resolve("runs")).isEmptyDirectory();
        }
    }

    @Test
    void stalledUploadsDoNotHoldUpAnotherAndTooManyAreToldSo() throws Exception {
        List<Socket> stalled = new ArrayList<>();
        try (Local local = Local.start(store)) {
            Http http = local.http();
            stall(http, stalled, 8);
            http.await(http.submit(Http.SHORT), "finished");
            stall(http, stalled, 64);
            assertThat(upload(http, file("problem", "problem.toml")).error(429)).contains("64 uploads at once");
            http.get("/v1/runs").expect(200);
            for (Socket socket : stalled) {
                socket.close();
            }
            Sonde.await("the spools to go", () -> spools() == 0);
        }
    }

    /** Begins uploads, and sends no more than their first bytes. */
    private void stall(Http http, List<Socket> sockets, int total) throws Exception {
        while (sockets.size() < total) {
            Socket socket = new Socket("127.0.0.1", http.url().getPort());
            sockets.add(socket);
            socket.getOutputStream()
                    .write(("POST /v1/runs HTTP/1.1\r\nHost: localhost\r\nContent-Type: " + FORM
                                    + "\r\nContent-Length: 100000\r\n\r\n--cut\r\n")
                            .getBytes(UTF_8));
        }
        Sonde.await("the uploads to begin", () -> spools() == total);
    }

    private int spools() {
        return store.resolve(".sonde-scratch").toFile().list().length;
    }

    @Test
    void aFolderOfManyFilesIsAcceptedAndTooManyPartsAreCounted() throws Exception {
        Path problem = new Mirror(scratch).script("sleep 600", "files = ['tables']");
        Files.createDirectory(scratch.resolve("tables"));
        for (int k = 0; k < 1500; k++) {
            Files.writeString(scratch.resolve("tables/" + k), "1");
        }
        Limits limits = new Limits(1, 1, 1, 10 * Limits.MEGABYTE, 200 * Limits.MEGABYTE, Set.of("command"));
        try (Local local = Local.start(store, limits, Optional.empty())) {
            Sonde.call("submit", problem, "--url", local.http().url()).expect(0);
            Sonde.await("room in the queue", () -> local.log().toString().contains("running"));
            assertThat(upload(local.http(), part("name=\"set\"", "a=1").repeat(100_001))
                            .error(413))
                    .contains("more than 100,000 files");
        }
    }

    @Test
    void aModelThatIsNotListedNeverRuns() throws Exception {
        String earlier;
        try (Local local = Local.start(store)) {
            earlier = local.http().submit(Http.ENDLESS);
        }
        Limits onlyTraveltime = new Limits(1, 1, 1, Limits.MEGABYTE, 200 * Limits.MEGABYTE, Set.of("traveltime"));
        try (Local local = Local.start(store, onlyTraveltime, Optional.empty())) {
            Http http = local.http();
            assertThat(http.await(earlier, "failed").get("error").asText()).contains("--allow-model linear");
            http.get("/v1/runs/" + earlier + "/report").expect(403);
            assertThat(Sonde.call("submit", Checkout.example("diffusion-sin"), "--url", http.url())
                            .expect(2)
                            .err())
                    .contains("--allow-model diffusion");
            // Preparing this model would have missed its matrix, so the refusal came first.
            upload(http, file("problem", "problem.toml") + file("file", "observations.csv"))
                    .expect(403);
        }
    }

    private static Http.Answer upload(Http http, String parts) throws IOException, InterruptedException {
        return http.with("Content-Type", FORM).send("POST", "/v1/runs", BodyPublishers.ofString(parts + "--cut--\r\n"));
    }

    private static String file(String role, String name) throws IOException {
        return part(
                "name=\"" + role + "\"; filename=\"" + name + "\"", Files.readString(Http.BLUR.resolveSibling(name)));
    }

    private static String part(String names, String content) {
        return "--cut\r\nContent-Disposition: form-data; " + names + "\r\n\r\n" + content + "\r\n";
    }

    /** For the headers that Java's client will not send. */
    private static String statusLine(Http http, String head) throws IOException {
        try (Socket socket = new Socket("127.0.0.1", http.url().getPort())) {
            socket.getOutputStream().write((head + "\r\n\r\n").getBytes(UTF_8));
            return new BufferedReader(new InputStreamReader(socket.getInputStream(), UTF_8)).readLine();
        }
    }
}
