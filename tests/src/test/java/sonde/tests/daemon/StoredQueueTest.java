package sonde.tests.daemon;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import sonde.storage.RunFolder;
import sonde.tests.Archives;
import sonde.tests.Checkout;
import sonde.tests.files.StoredRuns;

/** A daemon's folder that a release wrote must serve for ever. Each fixture has a finished run, a paused one and a queued one. */
class StoredQueueTest {
    @TempDir
    Path scratch;

    private static Path fixture(int format) {
        return Checkout.ROOT.resolve("tests/stored/format-" + format + "/daemon/queue.zip");
    }

    @ParameterizedTest
    @ValueSource(ints = 1)
    void itsRunsGoOnAsTheyStood(int format) throws Exception {
        try (Local local = Local.start(Archives.unzip(fixture(format), scratch.resolve("store")))) {
            Http http = local.http();
            Map<String, String> ids = new HashMap<>();
            for (JsonNode run : http.get("/v1/runs").expect(200).json().findParents("id")) {
                ids.put(run.get("title").asText(), run.get("id").asText());
            }
            assertThat(ids).containsOnlyKeys("finished", "paused", "queued");

            assertThat(http.get("/v1/runs/" + ids.get("finished") + "/field")
                            .expect(200)
                            .body())
                    .contains("latent_sd");
            assertThat(http.await(ids.get("queued"), "finished").get("steps").asInt())
                    .isEqualTo(200);
            long steps = http.await(ids.get("paused"), "paused").get("steps").asLong();
            http.act(ids.get("paused"), "resume").expect(200);
            assertThat(http.awaitSteps(ids.get("paused"), steps + 1)
                            .get("status")
                            .asText())
                    .isEqualTo("running");
        }
    }

    /** Writes the fixture of the present format, unless it is there. */
    public static void main(String[] arguments) throws Exception {
        if (Files.exists(fixture(RunFolder.FORMAT))) {
            return;
        }
        Path store = Files.createTempDirectory(Checkout.ROOT.resolve("tests/target"), "fixture");
        String ahead;
        try (Local local = Local.start(store, Local.limits(1, 9), Optional.empty())) {
            Http http = local.http();
            http.await(http.submit("title=finished", "sampler.warmup=25", "stop.steps=10"), "finished");
            String paused = http.submit("title=paused", "sampler.warmup=25", "sampler.thin=1000", Http.ENDLESS);
            http.awaitSteps(paused, 1);
            http.act(paused, "pause").expect(200);
            ahead = http.submit(Http.ENDLESS);
            http.submit("title=queued", Http.SHORT);
        }
        // That run only kept the last in the queue.
        Archives.zip(
                store,
                name -> !name.contains(ahead)
                        && name.matches("runs/[^/]+/([^/]+|run/(field.csv|summary.json|" + StoredRuns.STORE + "))"),
                fixture(RunFolder.FORMAT));
    }
}
