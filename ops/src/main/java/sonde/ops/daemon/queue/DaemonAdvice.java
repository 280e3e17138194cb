package sonde.ops.daemon.queue;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;

/** A run's warnings advise {@code sonde resume}. The daemon's users extend a run instead, and may have no shell there. */
public final class DaemonAdvice {
    private DaemonAdvice() {}

    /** Rewords the warnings of a summary in place, and returns it. */
    public static ObjectNode reword(ObjectNode summary) {
        for (JsonNode warning : summary.path("warnings")) {
            if (warning instanceof ObjectNode entry
                    && !entry.path("code").asText().equals("failed")) {
                entry.put(
                        "message",
                        entry.path("message")
                                .asText()
                                .replaceAll("(Go on with 'sonde resume' and|Resume with) ", "Extend the run with ")
                                .replace("Go on with 'sonde resume'", "Extend the run")
                                .replace("'sonde resume'", "an extension")
                                .replace("--set ", ""));
            }
        }
        return summary;
    }
}
