package sonde.ops.daemon.queue;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import sonde.engine.RunStatus;
import sonde.engine.Submission;
import sonde.formats.results.Json;

/**
 * A run's standing in the queue, which is all that a restart needs beside the run's own store.
 *
 * @param joined when it last joined the queue, which is served in this order
 * @param attempts starts since it last made progress or stopped in good order
 * @param error why it failed; otherwise empty
 */
record Ticket(Order order, Instant submitted, Instant joined, RunStatus status, int attempts, String error) {
    private static final int SCHEMA = 1;

    /**
     * What was asked for.
     *
     * @param changes overrides that have yet to reach the run's store
     */
    record Order(String title, Submission.Needs needs, List<String> changes) {}

    static Ticket of(Order order) {
        Instant now = Instant.now();
        return new Ticket(order, now, now, RunStatus.QUEUED, 0, "");
    }

    Ticket with(Order changed) {
        return new Ticket(changed, submitted, joined, status, attempts, error);
    }

    Ticket with(RunStatus changed, int tries) {
        return new Ticket(order, submitted, joined, changed, tries, "");
    }

    /** Once the first so many changes are in the run's store. */
    Ticket withoutChanges(int count) {
        List<String> changes = order.changes();
        return with(new Order(order.title(), order.needs(), List.copyOf(changes.subList(count, changes.size()))));
    }

    /** At the back of the queue. */
    Ticket rejoined() {
        return new Ticket(order, submitted, Instant.now(), RunStatus.QUEUED, 0, "");
    }

    Ticket failed(String cause) {
        return new Ticket(order, submitted, joined, RunStatus.FAILED, 0, cause);
    }

    ObjectNode toJson() {
        ObjectNode json = Json.object()
                .put("schema", SCHEMA)
                .put("title", order.title())
                .put("model", order.needs().model())
                .put("memory_bytes", order.needs().memoryBytes())
                .put("submitted", submitted.toString())
                .put("joined", joined.toString())
                .put("status", status.label())
                .put("attempts", attempts)
                .put("error", error);
        order.changes().forEach(json.putArray("changes")::add);
        return json;
    }

    /** Throws if anything is missing or malformed. */
    static Ticket fromJson(JsonNode json) {
        if (json.required("schema").asInt() > SCHEMA) {
            throw new IllegalArgumentException("a later version of Sonde wrote it");
        }
        return new Ticket(
                new Order(
                        json.required("title").asText(),
                        new Submission.Needs(
                                json.required("model").asText(),
                                json.required("memory_bytes").asLong()),
                        json.required("changes")
                                .valueStream()
                                .map(JsonNode::asText)
                                .toList()),
                Instant.parse(json.required("submitted").asText()),
                Instant.parse(json.required("joined").asText()),
                RunStatus.valueOf(json.required("status").asText().toUpperCase(Locale.ROOT)),
                json.required("attempts").asInt(),
                json.required("error").asText());
    }
}
