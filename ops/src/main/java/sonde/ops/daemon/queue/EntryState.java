package sonde.ops.daemon.queue;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import sonde.engine.problem.Submission;
import sonde.engine.results.RunStatus;
import sonde.formats.results.Json;

/**
 * A run's state in the queue, stored as {@code ticket.json}. With the run's own store it is all that a restart needs.
 *
 * @param joined when it last joined the queue, which is served in this order
 * @param attempts starts since it last made progress or stopped in good order
 * @param error why it failed; otherwise empty
 */
record EntryState(Request request, Instant submitted, Instant joined, RunStatus status, int attempts, String error) {
    private static final int SCHEMA = 1;

    /**
     * What was asked for.
     *
     * @param changes overrides that have yet to reach the run's store
     */
    record Request(String title, Submission.Needs needs, List<String> changes) {}

    static EntryState of(Request request) {
        Instant now = Instant.now();
        return new EntryState(request, now, now, RunStatus.QUEUED, 0, "");
    }

    EntryState with(Request changed) {
        return new EntryState(changed, submitted, joined, status, attempts, error);
    }

    EntryState with(RunStatus changed, int tries) {
        return new EntryState(request, submitted, joined, changed, tries, "");
    }

    /** Drops the first {@code count} pending changes, which have reached the run's store. */
    EntryState withoutChanges(int count) {
        List<String> changes = request.changes();
        return with(new Request(request.title(), request.needs(), List.copyOf(changes.subList(count, changes.size()))));
    }

    /** Queued again, at the back of the queue. */
    EntryState rejoined() {
        return new EntryState(request, submitted, Instant.now(), RunStatus.QUEUED, 0, "");
    }

    EntryState failed(String cause) {
        return new EntryState(request, submitted, joined, RunStatus.FAILED, 0, cause);
    }

    ObjectNode toJson() {
        ObjectNode json = Json.object()
                .put("schema", SCHEMA)
                .put("title", request.title())
                .put("model", request.needs().model())
                .put("memory_bytes", request.needs().memoryBytes())
                .put("submitted", submitted.toString())
                .put("joined", joined.toString())
                .put("status", status.label())
                .put("attempts", attempts)
                .put("error", error);
        request.changes().forEach(json.putArray("changes")::add);
        return json;
    }

    /** Throws if anything is missing or malformed. */
    static EntryState fromJson(JsonNode json) {
        if (json.required("schema").asInt() > SCHEMA) {
            throw new IllegalArgumentException("a later version of Sonde wrote it");
        }
        return new EntryState(
                new Request(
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
