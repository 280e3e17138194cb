package sonde.ops.metrics;

import com.fasterxml.jackson.core.JsonPointer;
import com.fasterxml.jackson.databind.JsonNode;
import java.util.Optional;
import sonde.engine.run.Run;

/**
 * A run at the moment of a scrape.
 *
 * @param name its {@code run} label
 * @param summary as in {@code summary.json}
 * @param live present while this process samples it
 */
public record RunReading(String name, JsonNode summary, long storeBytes, Optional<Run> live) {
    /** A number in the summary, or NaN where it has none. */
    double figure(JsonPointer pointer) {
        JsonNode value = summary.at(pointer);
        return value.isNumber() || value.isBoolean() ? value.asDouble() : Double.NaN;
    }

    String text(String key) {
        return summary.path(key).asText("");
    }
}
