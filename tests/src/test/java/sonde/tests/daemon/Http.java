package sonde.tests.daemon;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;
import sonde.formats.results.Json;
import sonde.tests.Checkout;
import sonde.tests.Sonde;

/** Calls a daemon as a script would, and holds each answer to the daemon's own description. */
final class Http {
    static final Path BLUR = Checkout.example("blur");
    /** With few modes and chains, a run's length is in its steps alone. */
    static final List<String> SMALL = Sonde.sets("field.modes=6", "sampler.chains=4");

    static final String SHORT = "stop.steps=200";
    static final String ENDLESS = "stop.steps=1000000000";
    static final String NASTY_TITLE = "<img src=x onerror=\"document.title='run'\"> & \"quoted\" \\ é\nline two";

    private static final HttpClient CLIENT =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

    private final URI url;
    private final List<String> headers;
    private final Contract contract;

    /** A response, with its media type. */
    record Answer(int status, String type, String body) {
        Answer expect(int expected) {
            assertThat(status).as(body).isEqualTo(expected);
            return this;
        }

        JsonNode json() {
            return Json.read(body).orElseThrow(() -> new AssertionError("not whole JSON: " + body));
        }

        String error(int expected) {
            return expect(expected).json().get("error").asText();
        }
    }

    /** Takes the names and values of headers for every request. */
    Http(URI url, String... headers) throws IOException, InterruptedException {
        this(
                url,
                List.of(headers),
                new Contract(exchange(request(url.resolve("/v1/openapi.json"), List.of(headers)))
                        .expect(200)
                        .json()));
    }

    private Http(URI url, List<String> headers, Contract contract) {
        this.url = url;
        this.headers = headers;
        this.contract = contract;
    }

    /** With these headers in place of its own. */
    Http with(String... others) {
        return new Http(url, List.of(others), contract);
    }

    URI url() {
        return url;
    }

    Contract contract() {
        return contract;
    }

    Answer get(String path) throws IOException, InterruptedException {
        return send("GET", path, HttpRequest.BodyPublishers.noBody());
    }

    Answer delete(String id) throws IOException, InterruptedException {
        return send("DELETE", "/v1/runs/" + id, HttpRequest.BodyPublishers.noBody());
    }

    Answer act(String id, String action) throws IOException, InterruptedException {
        return send("POST", "/v1/runs/" + id + "/" + action, HttpRequest.BodyPublishers.noBody());
    }

    Answer extend(String id, String override) throws IOException, InterruptedException {
        ObjectNode body = Json.object();
        body.putArray("set").add(override);
        return send("POST", "/v1/runs/" + id + "/extend", HttpRequest.BodyPublishers.ofString(body.toString()));
    }

    Answer send(String method, String path, HttpRequest.BodyPublisher body) throws IOException, InterruptedException {
        Answer answer = exchange(request(url.resolve(path), headers).method(method, body));
        contract.check(method, path, answer);
        return answer;
    }

    /** The lines of an answer, as they come. */
    Stream<String> lines(String path) throws IOException, InterruptedException {
        return CLIENT.send(request(url.resolve(path), headers).build(), HttpResponse.BodyHandlers.ofLines())
                .body();
    }

    /** Submits the small problem with {@code sonde submit}, and returns its id. */
    String submit(String... overrides) {
        return Sonde.call("submit", BLUR, "--url", url, SMALL, Sonde.sets(overrides))
                .expect(0)
                .out()
                .strip();
    }

    JsonNode summary(String id) throws IOException, InterruptedException {
        return get("/v1/runs/" + id).expect(200).json();
    }

    String status(String id) throws IOException, InterruptedException {
        return summary(id).get("status").asText();
    }

    JsonNode await(String id, String status) throws Exception {
        return await(id, summary -> summary.get("status").asText().equals(status));
    }

    JsonNode awaitSteps(String id, long steps) throws Exception {
        return await(id, summary -> summary.get("steps").asLong() >= steps);
    }

    private JsonNode await(String id, Predicate<JsonNode> condition) throws Exception {
        Sonde.await("run " + id, () -> {
            JsonNode summary = summary(id);
            assertThat(condition.test(summary) || summary.get("error").isNull())
                    .as("%s", summary)
                    .isTrue();
            return condition.test(summary);
        });
        return summary(id);
    }

    /** The draws that {@code sonde run} gives for the small problem. */
    static String reference(Path out, String... overrides) {
        Sonde.call("run", BLUR, "--out", out, "--quiet", SMALL, Sonde.sets(overrides))
                .expect(0);
        return Sonde.draws(out);
    }

    static Path folder(Path store, String id) {
        return store.resolve("runs").resolve(id).resolve("run");
    }

    private static HttpRequest.Builder request(URI target, List<String> headers) {
        HttpRequest.Builder request = HttpRequest.newBuilder(target);
        return headers.isEmpty() ? request : request.headers(headers.toArray(String[]::new));
    }

    static Answer exchange(HttpRequest.Builder request) throws IOException, InterruptedException {
        HttpResponse<String> response = CLIENT.send(request.build(), HttpResponse.BodyHandlers.ofString());
        return new Answer(
                response.statusCode(),
                response.headers().firstValue("Content-Type").orElse("").replaceFirst(";.*", ""),
                response.body());
    }
}
