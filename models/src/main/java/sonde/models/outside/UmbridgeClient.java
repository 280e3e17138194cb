package sonde.models.outside;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.node.MissingNode;
import java.net.ConnectException;
import java.net.UnknownHostException;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.regex.Pattern;
import okhttp3.Call;
import okhttp3.ConnectionSpec;
import okhttp3.MediaType;
import okhttp3.OkHttpClient;
import okhttp3.Request;
import okhttp3.RequestBody;
import okhttp3.Response;
import org.jspecify.annotations.Nullable;
import sonde.api.ModelOutage;

/**
 * The HTTP and JSON of UM-Bridge. Any thread may use it, and it opens nothing until it is first used.
 *
 * <p>Each plain request has a connection of its own. UM-Bridge's servers write an answer's head and body apart, and on a connection
 * that is kept open the body waits 40 ms for a delayed acknowledgement. Java's own HttpClient can neither close its connections
 * nor reach a host with an underscore in its name, as containers often have.
 */
final class UmbridgeClient {
    /** JSON has no such numbers, so each language's server spells them in its own way: Python's as nan, inf and None. */
    private static final Pattern NOT_FINITE =
            Pattern.compile("(?i)(?<=[\\[,]\\s{0,40})(\"?)[-+]?(?:nan|inf|infinity|none|na)\\1(?=\\s*[,\\]])");

    /** A socket's wait cannot be interrupted, so the caller waits for one of these threads instead. */
    private static final ExecutorService EXCHANGES = Executors.newCachedThreadPool(task -> {
        Thread thread = new Thread(task, "sonde-umbridge");
        thread.setDaemon(true);
        return thread;
    });

    private final JsonMapper json = new JsonMapper();
    private final String url;
    private final Duration timeout;
    private @Nullable OkHttpClient http;

    /** The C++ server puts the text of an exception in a header, and leaves the body empty. */
    private record Reply(int status, String body, @Nullable String exception) {}

    UmbridgeClient(String url, Duration timeout) {
        this.url = url;
        this.timeout = timeout;
    }

    JsonNode get(String endpoint) throws ModelOutage {
        return send(endpoint, new Request.Builder());
    }

    JsonNode post(String endpoint, Map<String, Object> body) throws ModelOutage {
        return send(
                endpoint,
                new Request.Builder()
                        .post(RequestBody.create(
                                json.valueToTree(body).toString().getBytes(StandardCharsets.UTF_8),
                                MediaType.get("application/json"))));
    }

    /** The error for an answer, or for the lack of one. */
    ModelOutage outage(String endpoint, String cause) {
        return new ModelOutage(url + "/" + endpoint + ": " + cause);
    }

    private JsonNode send(String endpoint, Request.Builder request) throws ModelOutage {
        if (url.startsWith("http:")) {
            request.header("Connection", "close");
        }
        Call call = http().newCall(request.url(url + "/" + endpoint)
                .header("Accept-Encoding", "identity")
                .build());
        Future<Reply> pending = EXCHANGES.submit(() -> {
            try (Response response = call.execute()) {
                return new Reply(response.code(), response.body().string(), response.header("EXCEPTION_WHAT"));
            }
        });
        try {
            return read(endpoint, pending.get(timeout.toMillis(), TimeUnit.MILLISECONDS));
        } catch (TimeoutException e) {
            throw outage(endpoint, SingleFieldModel.timeoutMessage(timeout));
        } catch (ExecutionException e) {
            throw outage(
                    endpoint,
                    e.getCause() instanceof ConnectException
                            ? "nothing answers there; is the server running?"
                            : e.getCause() instanceof UnknownHostException
                                    ? "no host has that name"
                                    : "the connection failed (" + e.getCause() + ")");
        } catch (InterruptedException e) {
            throw SingleFieldModel.interrupted(e);
        } finally {
            call.cancel();
        }
    }

    private JsonNode read(String endpoint, Reply response) throws ModelOutage {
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
                    "status " + response.status() + ", "
                            + error.path("type").asText("error") + ": "
                            + error.path("message").asText(error.toString()));
        }
        String exception = response.exception();
        if (response.status() != 200 && exception != null) {
            throw outage(
                    endpoint,
                    "status " + response.status() + ", with the exception " + SingleFieldModel.excerpt(exception));
        }
        if (response.status() != 200 || !answer.isObject()) {
            throw outage(
                    endpoint,
                    "status " + response.status() + ", with the answer " + SingleFieldModel.excerpt(response.body()));
        }
        return answer;
    }

    /** Puts null for each number in a list that is not finite. */
    static String withNulls(String body) {
        return NOT_FINITE.matcher(body).replaceAll("null");
    }

    /** A solve may take any time, so the caller sets the limit. */
    private synchronized OkHttpClient http() {
        if (http == null) {
            OkHttpClient.Builder builder = new OkHttpClient.Builder()
                    .connectTimeout(Duration.ofSeconds(30))
                    .readTimeout(Duration.ZERO)
                    .writeTimeout(Duration.ZERO)
                    .followRedirects(false);
            if (url.startsWith("http:")) {
                // This spares a plain client the loading of certificates.
                builder.connectionSpecs(List.of(ConnectionSpec.CLEARTEXT));
            }
            http = builder.build();
        }
        return http;
    }
}
