package sonde.models.outside;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.node.MissingNode;
import java.net.ConnectException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import sonde.api.ModelOutage;

/** The HTTP and JSON of UM-Bridge. Any thread may use it, and it opens nothing until it is first used. */
final class UmbridgeClient {
    /** JSON has no such numbers, so each language's server spells them in its own way: Python's as nan, inf and None. */
    private static final Pattern NOT_FINITE =
            Pattern.compile("(?i)(?<=[\\[,]\\s{0,40})(\"?)[-+]?(?:nan|inf|infinity|none|na)\\1(?=\\s*[,\\]])");

    private final JsonMapper json = new JsonMapper();
    private final String url;
    private final Duration timeout;
    private @Nullable HttpClient http;

    UmbridgeClient(String url, Duration timeout) {
        this.url = url;
        this.timeout = timeout;
    }

    JsonNode get(String endpoint) throws ModelOutage {
        return send(endpoint, HttpRequest.newBuilder());
    }

    JsonNode post(String endpoint, Map<String, Object> body) throws ModelOutage {
        return send(
                endpoint,
                HttpRequest.newBuilder()
                        .header("Content-Type", "application/json")
                        .POST(HttpRequest.BodyPublishers.ofString(
                                json.valueToTree(body).toString())));
    }

    /** The error for an answer, or for the lack of one. */
    ModelOutage outage(String endpoint, String cause) {
        return new ModelOutage(url + "/" + endpoint + ": " + cause);
    }

    private JsonNode send(String endpoint, HttpRequest.Builder request) throws ModelOutage {
        Future<HttpResponse<String>> pending = http().sendAsync(
                        request.uri(URI.create(url + "/" + endpoint)).build(), HttpResponse.BodyHandlers.ofString());
        try {
            // The client's own time-out would cover only the headers.
            return read(endpoint, pending.get(timeout.toMillis(), TimeUnit.MILLISECONDS));
        } catch (TimeoutException e) {
            throw outage(endpoint, SingleFieldModel.timeoutMessage(timeout));
        } catch (ExecutionException e) {
            throw outage(
                    endpoint,
                    e.getCause() instanceof ConnectException
                            ? "nothing answers there; is the server running?"
                            : "the connection failed (" + e.getCause() + ")");
        } catch (InterruptedException e) {
            throw SingleFieldModel.interrupted(e);
        } finally {
            pending.cancel(true);
        }
    }

    private JsonNode read(String endpoint, HttpResponse<String> response) throws ModelOutage {
        JsonNode answer;
        try {
            answer = json.readTree(endpoint.equals("Info") ? response.body() : withNulls(response.body()));
        } catch (JsonProcessingException e) {
            answer = MissingNode.getInstance();
        }
        if (answer.hasNonNull("error")) {
            JsonNode error = answer.path("error");
            throw outage(
                    endpoint,
                    "status " + response.statusCode() + ", "
                            + error.path("type").asText("error") + ": "
                            + error.path("message").asText(error.toString()));
        }
        if (response.statusCode() != 200 || !answer.isObject()) {
            throw outage(
                    endpoint,
                    "status " + response.statusCode() + ", with the answer "
                            + SingleFieldModel.excerpt(response.body()));
        }
        return answer;
    }

    /** Puts null for each number in a list that is not finite. */
    static String withNulls(String body) {
        return NOT_FINITE.matcher(body).replaceAll("null");
    }

    private synchronized HttpClient http() {
        if (http == null) {
            http = HttpClient.newBuilder()
                    .version(HttpClient.Version.HTTP_1_1)
                    .connectTimeout(Duration.ofSeconds(30))
                    .build();
        }
        return http;
    }
}
