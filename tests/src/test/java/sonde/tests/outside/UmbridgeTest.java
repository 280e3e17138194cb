package sonde.tests.outside;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntPredicate;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import sonde.formats.results.Json;
import sonde.tests.Csv;
import sonde.tests.Sonde;

/** The server here takes and gives the cells as two vectors, and spells numbers as UM-Bridge's own servers do. */
class UmbridgeTest {
    private static final List<String> NOT_FINITE = List.of("NaN", "-Infinity", "null", "nan", "inf", "\"NaN\"");

    @TempDir
    Path scratch;

    private final AtomicInteger calls = new AtomicInteger();
    private final AtomicInteger gradients = new AtomicInteger();
    private volatile IntPredicate down = call -> false;
    private volatile double limit = Double.POSITIVE_INFINITY;
    private final Set<Integer> ports = ConcurrentHashMap.newKeySet();
    private final Set<String> configs = ConcurrentHashMap.newKeySet();
    private HttpServer server;

    @BeforeEach
    void serve() throws IOException {
        server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        server.createContext("/", exchange -> {
            try (exchange) {
                JsonNode request = Json.read(
                                new String(exchange.getRequestBody().readAllBytes(), StandardCharsets.UTF_8))
                        .orElseGet(Json::object);
                boolean up = !down.test(calls.incrementAndGet());
                byte[] body = (up
                                ? answer(exchange.getRequestURI().getPath(), request)
                                : "<html>Service Unavailable</html>")
                        .getBytes(StandardCharsets.UTF_8);
                ports.add(exchange.getRemoteAddress().getPort());
                configs.add(request.path("config").toString());
                if (request.at("/config/fail").asBoolean()) {
                    exchange.getResponseHeaders().set("EXCEPTION_WHAT", "mesh file not found");
                    exchange.sendResponseHeaders(500, -1);
                    return;
                }
                exchange.sendResponseHeaders(up ? 200 : 503, body.length);
                exchange.getResponseBody().write(body);
            }
        });
        server.start();
    }

    @AfterEach
    void stop() {
        server.stop(0);
    }

    private String answer(String path, JsonNode request) {
        if (path.equals("/Info")) {
            return "{\"protocolVersion\": 1.0, \"models\": [\"mirror\", \"other\"]}";
        }
        if (!request.path("name").asText().equals("mirror")
                || !(path.equals("/ModelInfo")
                        || request.path("config").toString().equals("{\"mesh\":{\"level\":2},\"tags\":[\"a\"]}"))) {
            return "{\"error\": {\"type\": \"InvalidInput\", \"message\": \"no such setting\"}}";
        }
        return switch (path) {
            case "/ModelInfo" -> "{\"support\": {\"Evaluate\": true, \"Gradient\": true}}";
            case "/InputSizes" -> "{\"inputSizes\": [1, 2]}";
            case "/OutputSizes" -> "{\"outputSizes\": [1, 2]}";
            case "/Evaluate" ->
                "{\"output\": "
                        + (request.at("/input/0/0").asDouble() < limit
                                ? request.path("input")
                                : "[[" + NOT_FINITE.get(calls.get() % NOT_FINITE.size()) + "], [1, 1]]")
                        + " }";
            default -> {
                gradients.incrementAndGet();
                int in = request.path("inWrt").asInt();
                yield "{\"output\": "
                        + (in == request.path("outWrt").asInt() ? request.path("sens") : in == 0 ? "[0]" : "[0, 0]")
                        + "}";
            }
        };
    }

    private Path problem() throws IOException {
        return new Mirror(scratch)
                .problem("kind = 'umbridge'\nurl = 'http://127.0.0.1:"
                        + server.getAddress().getPort()
                        + "'\nname = 'mirror'\nconfig = { mesh.level = 2, tags = ['a'] }");
    }

    @Test
    void a503IsRetriedAndLeavesTheDrawsAlone() throws IOException {
        down = call -> call == 2 || call == 60 || call == 61;
        Path run = Sonde.run(problem(), scratch.resolve("run"));
        assertThat(Sonde.summary(run).at("/evaluations/retried").asInt()).isEqualTo(3);
        assertThat(Sonde.summary(run).at("/evaluations/rejected").asInt()).isZero();
        assertThat(Sonde.draws(run)).isEqualTo(new Mirror(scratch).expectedDraws());
        assertThat(Sonde.call("predict", run, "--data", scratch.resolve("data.csv"))
                        .expect(2)
                        .err())
                .contains("cannot predict at new places");
    }

    @Test
    void numbersThatAreNotFiniteAreCountedRejections() throws IOException {
        limit = 1.4;
        Path run = Sonde.run(problem(), scratch.resolve("run"));
        assertThat(Sonde.summary(run).at("/evaluations/rejected").asInt()).isGreaterThan(NOT_FINITE.size());
        assertThat(Sonde.summary(run).at("/evaluations/retried").asInt()).isZero();
        assertThat(Sonde.warningCodes(Sonde.summary(run))).contains("unsolvable_fields");
        assertThat(Csv.read(run.resolve("field.csv")).column("q99")[0]).isLessThan(limit);
    }

    @Test
    void gradientsGiveTheDrawsOfABuiltInModel() throws IOException {
        assertThat(Sonde.call("check", problem(), "--set", "sampler.method=mala")
                        .expect(2)
                        .err())
                .contains("needs gradients");
        Path run = Sonde.run(
                problem(), scratch.resolve("run"), "sampler.method=mala", "stop.steps=15", "model.gradients=true");
        assertThat(gradients.get()).isPositive();
        assertThat(Sonde.draws(run))
                .isEqualTo(new Mirror(scratch).expectedDraws("sampler.method=mala", "stop.steps=15"));
    }

    @Test
    void aServerIsCalledOnlyWhenAskedAndAMismatchIsNamed() throws IOException {
        Path problem = problem();
        Sonde.call("check", problem).expect(0);
        assertThat(calls.get()).isZero();
        Map.of(
                        "model.name=forward",
                        "[mirror, other]",
                        "field.x.cells=4",
                        "4 cells and 0 parameters",
                        "model.config.mesh.level=3",
                        "InvalidInput: no such setting")
                .forEach((change, cause) -> assertThat(
                                Sonde.call("check", problem, "--solve", Sonde.sets("model.retries=0", change))
                                        .expect(1)
                                        .err())
                        .contains(cause));
    }

    /** On a connection that is kept, this server's two writes would wait 40 ms for each other. */
    @Test
    void eachRequestHasAConnectionOfItsOwn() throws IOException {
        Sonde.call("check", problem(), "--solve").expect(0);
        assertThat(ports).hasSizeGreaterThan(4).hasSize(calls.get());
    }

    @Test
    void anExceptionInAHeaderIsShown() throws IOException {
        assertThat(Sonde.call("check", problem(), "--solve", Sonde.sets("model.retries=0", "model.config.fail=true"))
                        .expect(1)
                        .err())
                .contains("status 500", "mesh file not found");
    }

    @Test
    void aHostMayHaveAnUnderscore() throws IOException {
        Sonde.call("check", problem(), "--set", "model.url=http://my_model:4242")
                .expect(0);
    }

    @Test
    void theConfigKeepsItsEmptyTablesAndHasNoInfinity() throws IOException {
        Sonde.call(
                        "check",
                        problem(),
                        "--solve",
                        Sonde.sets("model.retries=0", "model.config={ options = {}, deep.er = {} }"))
                .expect(1);
        assertThat(configs.stream()
                        .filter(config -> !config.isEmpty())
                        .map(config -> Json.read(config).orElseThrow()))
                .containsExactly(
                        Json.read("{\"options\": {}, \"deep\": {\"er\": {}}}").orElseThrow());
        assertThat(Sonde.call("check", problem(), "--set", "model.config.limits=[1, inf]")
                        .expect(2)
                        .err())
                .contains("model.config.limits", "no inf or nan");
    }
}
