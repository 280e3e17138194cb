package sonde.ops.daemon.queue;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.function.Consumer;
import sonde.formats.results.Json;

/** The daemon's log: one JSON object a line, so that users' text can never pass for an entry. */
public record Log(Consumer<String> lines) {
    public void info(String event, Consumer<ObjectNode> fields) {
        write("info", event, fields);
    }

    public void error(String event, Consumer<ObjectNode> fields) {
        write("error", event, fields);
    }

    private void write(String level, String event, Consumer<ObjectNode> fields) {
        ObjectNode entry = Json.object()
                .put("time", Instant.now().truncatedTo(ChronoUnit.MILLIS).toString())
                .put("level", level)
                .put("event", event);
        fields.accept(entry);
        lines.accept(entry.toString());
    }
}
