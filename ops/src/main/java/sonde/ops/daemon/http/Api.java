package sonde.ops.daemon.http;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.util.RawValue;
import io.javalin.config.RoutesConfig;
import io.javalin.http.Context;
import io.javalin.http.Header;
import io.javalin.http.HttpStatus;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Objects;
import sonde.actors.pool.Pool;
import sonde.formats.results.Json;
import sonde.ops.daemon.queue.Entry;
import sonde.ops.daemon.queue.Limits;
import sonde.ops.daemon.queue.Refusal;
import sonde.ops.daemon.queue.RunQueue;
import sonde.ops.metrics.Metrics;

/** The routes that {@code openapi.json} describes. */
final class Api {
    private static final String RUN = "/v1/runs/{id}";
    private static final int MAX_BODY_BYTES = 1 << 16;
    /** A report is one file with its own script and styles, and may load nothing else. */
    private static final String REPORT_POLICY =
            "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data: blob:";

    private final RunQueue queue;
    private final Metrics metrics;
    private final Renderer renderer;
    private final Uploads uploads;
    private final Streams streams;
    private final Downloads downloads;

    Api(RunQueue queue, Metrics metrics, Renderer renderer) {
        this.queue = queue;
        this.metrics = metrics;
        this.renderer = renderer;
        this.uploads = new Uploads(queue);
        this.streams = new Streams(queue);
        this.downloads = new Downloads(renderer);
    }

    void addTo(RoutesConfig routes) {
        routes.post("/v1/runs", this::submit);
        routes.get("/v1/runs", context -> text(context, "application/json", listing() + "\n"));
        routes.get(RUN, context -> json(context, entry(context).summary()));
        routes.delete(RUN, context -> {
            queue.delete(id(context));
            context.status(HttpStatus.NO_CONTENT);
        });
        routes.post(
                RUN + "/pause",
                context -> json(context, queue.pause(id(context)).summary()));
        routes.post(
                RUN + "/resume",
                context -> json(context, queue.resume(id(context)).summary()));
        routes.post(
                RUN + "/cancel",
                context -> json(context, queue.cancel(id(context)).summary()));
        routes.post(
                RUN + "/extend",
                context -> json(
                        context,
                        queue.extend(entry(context).id(), overrides(context)).summary()));
        routes.get(RUN + "/events", context -> streams.events(context, entry(context)));
        routes.get(RUN + "/draws", context -> streams.draws(context, entry(context)));
        routes.get(RUN + "/field", context -> text(context, "text/csv", rendered(context, Renderer.Kind.FIELD)));
        routes.get(
                RUN + "/report",
                context -> text(
                        context.header(Header.CONTENT_SECURITY_POLICY, REPORT_POLICY),
                        "text/html",
                        rendered(context, Renderer.Kind.REPORT)));
        routes.get(RUN + "/files", context -> {
            ObjectNode listing = Json.object();
            downloads.names(entry(context)).forEach(listing.putArray("files")::add);
            json(context, listing);
        });
        routes.get(
                RUN + "/file",
                context -> downloads.send(
                        context.header(Header.CONTENT_SECURITY_POLICY, REPORT_POLICY),
                        entry(context),
                        Objects.requireNonNullElse(context.queryParam("name"), "")));
        routes.get("/v1/openapi.json", context -> text(context, "application/json", Page.resource("openapi.json")));
        routes.get(
                "/metrics",
                context -> context.contentType(Metrics.CONTENT_TYPE)
                        .result(metrics.scrape().getBytes(StandardCharsets.UTF_8)));
        routes.get("/healthz", context -> text(context, "text/plain", "ok\n"));
        routes.get("/readyz", context -> {
            queue.requireReady();
            text(context, "text/plain", "ok\n");
        });
    }

    private void submit(Context context) throws IOException, InterruptedException {
        Entry entry = uploads.submit(context);
        json(context.status(HttpStatus.CREATED).header(Header.LOCATION, "/v1/runs/" + entry.id()), entry.summary());
    }

    private ObjectNode listing() {
        Limits limits = queue.limits();
        ObjectNode listing = Json.object();
        ArrayNode runs = listing.putArray("runs");
        queue.list().forEach(entry -> runs.addRawValue(new RawValue(entry.brief())));
        ArrayNode models = listing.putObject("limits")
                .put("active", limits.active())
                .put("queued", limits.queued())
                .put("upload_bytes", limits.uploadBytes())
                .put("memory_bytes", limits.memoryBytes())
                .putArray("models");
        limits.models().stream().sorted().forEach(models::add);
        return queue.pool().mode() == Pool.Mode.ALONE
                ? listing
                : listing.set("cluster", cluster(queue.pool().reading()));
    }

    private static ObjectNode cluster(Pool.Reading pool) {
        ObjectNode cluster = Json.object().put("waiting", pool.waiting()).put("reissued", pool.reissued());
        ArrayNode workers = cluster.putArray("workers");
        pool.workers()
                .forEach(worker -> workers.addObject()
                        .put("name", worker.name())
                        .put("slots", worker.slots())
                        .put("busy", worker.busy())
                        .put("reachable", worker.reachable())
                        .put("tasks", worker.tasks())
                        .put("solves", worker.solves())
                        .put("failures", worker.failed()));
        return cluster;
    }

    private static List<String> overrides(Context context) throws IOException {
        ByteArrayOutputStream body = new ByteArrayOutputStream();
        if (!RequestBody.copy(context.bodyInputStream(), body, MAX_BODY_BYTES, System::nanoTime)) {
            throw new Refusal(Refusal.Reason.TOO_LARGE, "the changes take more than " + MAX_BODY_BYTES + " bytes");
        }
        JsonNode set = Json.read(body.toString(StandardCharsets.UTF_8))
                .orElseGet(Json::object)
                .path("set");
        if (!set.isArray() || set.isEmpty() || !set.valueStream().allMatch(JsonNode::isTextual)) {
            throw new Refusal(
                    Refusal.Reason.BAD_INPUT, "send the changes as JSON, such as {\"set\": [\"stop.ess=4000\"]}");
        }
        return set.valueStream().map(JsonNode::asText).toList();
    }

    private String rendered(Context context, Renderer.Kind kind) throws IOException {
        return renderer.render(entry(context), kind).text();
    }

    private Entry entry(Context context) {
        return queue.get(id(context));
    }

    private static String id(Context context) {
        return context.pathParam("id");
    }

    static void json(Context context, JsonNode body) {
        text(context, "application/json", Json.write(body));
    }

    static void text(Context context, String type, String body) {
        context.contentType(type + "; charset=utf-8").result(body.getBytes(StandardCharsets.UTF_8));
    }
}
