package sonde.ops.daemon;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.BufferedReader;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.net.ConnectException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Consumer;
import sonde.engine.problem.ProblemFiles;
import sonde.formats.results.Json;
import sonde.ops.daemon.queue.Limits;
import sonde.protocol.Inputs;

/** Talks to a daemon. */
public final class Client {
    private static final Duration TIMEOUT = Duration.ofMinutes(5);
    private static final String DATA = "data: ";

    private final String url;
    private final Optional<String> token;
    private final HttpClient http = HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .connectTimeout(Duration.ofSeconds(10))
            .build();

    /** The daemon said no, or nothing. The message is shown as it is. */
    public static final class Failure extends RuntimeException {
        private final boolean refusal;

        Failure(String message, boolean refusal) {
            super(message);
            this.refusal = refusal;
        }

        /** Whether the request itself is at fault, so that trying again is no use. */
        public boolean isRefusal() {
            return refusal;
        }
    }

    public Client(URI url, Optional<String> token) {
        this.url = url.toString().replaceFirst("/+$", "");
        this.token = token;
    }

    /** Where a run can be watched. */
    public String page(String id) {
        return url + "/#" + id;
    }

    /** Returns the new run's id. */
    public String submit(Inputs inputs) throws InterruptedException {
        String boundary = UUID.randomUUID().toString();
        byte[] form = form(inputs, boundary);
        // A server that refuses a long body hangs up on it, and its reason would be lost, so ask first.
        long maxBytes = json(request("/v1/runs")).at("/limits/upload_bytes").asLong(Long.MAX_VALUE);
        if (form.length > maxBytes) {
            throw new Failure(
                    "the upload is " + Limits.megabytes(form.length) + ", and the daemon's limit is "
                            + Limits.megabytes(maxBytes),
                    true);
        }
        return json(request("/v1/runs")
                        .header("Content-Type", "multipart/form-data; boundary=" + boundary)
                        .POST(HttpRequest.BodyPublishers.ofByteArray(form)))
                .path("id")
                .asText();
    }

    /** Passes on each summary of a run, and returns the one that it ends with. */
    public JsonNode follow(String id, Consumer<JsonNode> listener) throws InterruptedException {
        try (BufferedReader events = new BufferedReader(
                new InputStreamReader(send(request("/v1/runs/" + id + "/events")), StandardCharsets.UTF_8))) {
            Optional<? extends JsonNode> last = Optional.empty();
            for (String line = events.readLine(); line != null; line = events.readLine()) {
                if (line.startsWith(DATA)) {
                    last = Json.read(line.substring(DATA.length()));
                    last.ifPresent(listener);
                }
            }
            return last.filter(summary -> summary.path("status").asText().matches("finished|cancelled|failed"))
                    .orElseThrow(() -> new IOException("its answer broke off"));
        } catch (IOException e) {
            throw unreachable(e);
        }
    }

    private static byte[] form(Inputs inputs, String boundary) {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        part(out, boundary, file("problem", inputs.problem()), inputs.problem().content());
        inputs.files().forEach((key, file) -> part(out, boundary, file(key, file), file.content()));
        inputs.overrides().forEach(override -> part(out, boundary, "name=\"set\"", bytes(override)));
        out.writeBytes(bytes("--" + boundary + "--\r\n"));
        return out.toByteArray();
    }

    private static String file(String key, Inputs.File file) {
        return "name=\"" + key.replace("\"", "\\\"") + "\"; filename=\""
                + ProblemFiles.baseName(file.name()).replaceAll("[\"\\p{Cc}]", "_") + "\"";
    }

    private static void part(ByteArrayOutputStream out, String boundary, String names, byte[] content) {
        out.writeBytes(bytes("--" + boundary + "\r\nContent-Disposition: form-data; " + names + "\r\n\r\n"));
        out.writeBytes(content);
        out.writeBytes(bytes("\r\n"));
    }

    private static byte[] bytes(String text) {
        return text.getBytes(StandardCharsets.UTF_8);
    }

    private HttpRequest.Builder request(String path) {
        HttpRequest.Builder request =
                HttpRequest.newBuilder(URI.create(url + path)).timeout(TIMEOUT);
        token.ifPresent(secret -> request.header("Authorization", "Bearer " + secret));
        return request;
    }

    private JsonNode json(HttpRequest.Builder request) throws InterruptedException {
        try {
            return read(send(request));
        } catch (IOException e) {
            throw unreachable(e);
        }
    }

    private InputStream send(HttpRequest.Builder request) throws IOException, InterruptedException {
        HttpResponse<InputStream> response = http.send(request.build(), HttpResponse.BodyHandlers.ofInputStream());
        int status = response.statusCode();
        if (status / 100 != 2) {
            throw new Failure(
                    read(response.body()).path("error").asText(url + " answered with status " + status),
                    status < 500 && status != 429);
        }
        return response.body();
    }

    private static JsonNode read(InputStream body) throws IOException {
        try (body) {
            return Json.read(new String(body.readAllBytes(), StandardCharsets.UTF_8))
                    .orElseThrow(() -> new IOException("what answers there is not a Sonde daemon"));
        }
    }

    private Failure unreachable(IOException e) {
        return new Failure(
                "cannot reach the daemon at " + url + ": "
                        + (e instanceof ConnectException
                                ? "nothing answers; is 'sonde serve' running?"
                                : e.getMessage()),
                false);
    }
}
