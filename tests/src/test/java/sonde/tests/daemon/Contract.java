package sonde.tests.daemon;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.networknt.schema.Schema;
import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SpecificationVersion;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import sonde.formats.results.Json;

/** The daemon's OpenAPI description, to which every answer in these tests is held. */
final class Contract {
    private static final SchemaRegistry REGISTRY =
            SchemaRegistry.withDefaultDialect(SpecificationVersion.DRAFT_2020_12);
    /** What any route may answer, and the description leaves to its default. */
    private static final Set<Integer> ANYWHERE = Set.of(401, 403, 500);

    private final JsonNode document;
    private final Map<JsonNode, Schema> schemas = new ConcurrentHashMap<>();

    Contract(JsonNode document) {
        this.document = document;
    }

    /** Each as {@code GET /path}. */
    List<String> routes() {
        return document.path("paths")
                .propertyStream()
                .flatMap(path -> path.getValue()
                        .propertyStream()
                        .filter(method -> method.getValue().has("responses"))
                        .map(method -> method.getKey().toUpperCase(Locale.ROOT) + " " + path.getKey()))
                .toList();
    }

    void check(String method, String target, Http.Answer answer) {
        String path = target.replaceFirst("\\?.*", "").replaceFirst("^/v1/runs/[^/]+", "/v1/runs/{id}");
        JsonNode responses = document.path("paths")
                .path(path)
                .path(method.toLowerCase(Locale.ROOT))
                .path("responses");
        if (responses.isMissingNode()) {
            assertThat(answer.status())
                    .as("%s %s is not described", method, path)
                    .isIn(404, 405);
            return;
        }
        String status = Integer.toString(answer.status());
        JsonNode response =
                responses.path(!responses.has(status) && ANYWHERE.contains(answer.status()) ? "default" : status);
        assertThat(response.isObject())
                .as("%s %s describes %s", method, path, answer)
                .isTrue();
        if (response.has("$ref")) {
            response = document.at(response.get("$ref").asText().substring(1));
        }
        if (!response.has("content")) {
            assertThat(answer.body()).isEmpty();
            return;
        }
        assertThat(response.get("content").fieldNames()).toIterable().contains(answer.type());
        JsonNode schema = response.get("content").get(answer.type()).get("schema");
        if (answer.type().equals("application/json")) {
            assertThat(schemas.computeIfAbsent(schema, this::compile).validate(answer.json()))
                    .as(answer.body())
                    .isEmpty();
        }
    }

    private Schema compile(JsonNode schema) {
        ObjectNode whole = Json.object().set("components", document.get("components"));
        whole.putArray("allOf").add(schema);
        return REGISTRY.getSchema(whole);
    }
}
