package sonde.formats.results;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import sonde.inference.Warning;

/** JSON as Sonde writes it: indented, and with {@code null} for a number that is undefined. */
public final class Json {
    private static final ObjectMapper MAPPER =
            new ObjectMapper().enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS);

    private Json() {}

    public static ObjectNode object() {
        return MAPPER.createObjectNode();
    }

    /** A count stays whole, and what is not finite is null. */
    public static JsonNode of(Number figure) {
        return MAPPER.valueToTree(Double.isFinite(figure.doubleValue()) ? figure : null);
    }

    /** Null, which Jackson writes as such, unless the number is finite. */
    public static @Nullable Double number(double value) {
        return Double.isFinite(value) ? value : null;
    }

    public static void putWarnings(ObjectNode parent, List<Warning> warnings) {
        ArrayNode array = parent.putArray("warnings");
        warnings.forEach(
                warning -> array.addObject().put("code", warning.code()).put("message", warning.message()));
    }

    public static String write(JsonNode node) {
        return node.toPrettyString().replace("\r\n", "\n") + "\n";
    }

    /** Nothing unless the text is one whole object. */
    public static Optional<ObjectNode> read(String text) {
        try {
            return MAPPER.readTree(text) instanceof ObjectNode object ? Optional.of(object) : Optional.empty();
        } catch (JsonProcessingException e) {
            return Optional.empty();
        }
    }
}
