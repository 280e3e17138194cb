package sonde.tests.files;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import sonde.tests.Archives;
import sonde.tests.Checkout;
import sonde.tests.Csv;
import sonde.tests.Sonde;

/**
 * Runs that a release stored must open whole, and resume, for ever. Each fixture is a run's store, with the draws and the field that
 * it gave then. Never write one again: a change that a fixture refuses needs a migration.
 */
class StoredRunsTest {
    static final Path FIXTURES = Checkout.ROOT.resolve("tests/stored");

    @TempDir
    Path scratch;

    private static List<String> matching(String pattern) throws IOException {
        try (Stream<Path> files = Files.walk(FIXTURES)) {
            return files.map(file -> FIXTURES.relativize(file).toString())
                    .filter(name -> name.matches(pattern))
                    .sorted()
                    .toList();
        }
    }

    static List<String> fixtures() throws IOException {
        return matching("format-\\d+/[^/]+\\.zip");
    }

    static List<String> unfinished() throws IOException {
        return matching("format-\\d+/unfinished/[^/]+\\.zip");
    }

    @Test
    void everyMethodHasOneInThePresentFormat() throws IOException {
        assertThat(fixtures())
                .containsAll(StoredRuns.recipes().keySet().stream()
                        .map(StoredRuns::fileOf)
                        .toList());
        assertThat(unfinished())
                .containsAll(StoredRuns.UNFINISHED.keySet().stream()
                        .map(StoredRuns::unfinishedFileOf)
                        .toList());
    }

    @ParameterizedTest
    @MethodSource("unfinished")
    void oneThatWasInterruptedComesToItsEnd(String fixture) throws IOException {
        Path run = Archives.unzip(FIXTURES.resolve(fixture), scratch.resolve("run"));
        JsonNode then = Sonde.summary(run);
        assertThat(then.path("status").asText()).isEqualTo("interrupted");

        Sonde.call("resume", run).expect(0);

        assertThat(Sonde.summary(run).path("steps").asInt()).isEqualTo(12);
        assertThat(Arrays.stream(Csv.of(Sonde.draws(run)).column("xi.1")).distinct())
                .hasSizeGreaterThan(3)
                .allMatch(Double::isFinite);
    }

    @ParameterizedTest
    @MethodSource("fixtures")
    void itOpensWholeAndGoesOn(String fixture) throws IOException {
        Path run = Archives.unzip(FIXTURES.resolve(fixture), scratch.resolve("run"));
        Csv draws = Csv.read(run.resolve("draws.csv"));
        JsonNode then = Sonde.summary(run);
        String file = then.path("fields").isEmpty()
                ? "field.csv"
                : "field-" + then.at("/fields/0").asText() + ".csv";
        Csv field = Csv.read(Files.move(run.resolve(file), scratch.resolve(file)));
        Files.delete(run.resolve("summary.json"));

        Sonde.call("resume", run).expect(0);
        Csv exported = Csv.of(Sonde.draws(run));
        for (String column : draws.header()) {
            assertThat(exported.column(column)).as(column).containsExactly(draws.column(column));
        }
        assertThat(Csv.read(run.resolve(file)).column("mean")).containsExactly(field.column("mean"), within(1e-6));
        for (String key : List.of("method", "steps", "chains", "epoch", "modes", "seed")) {
            assertThat(Sonde.summary(run).path(key)).as(key).isEqualTo(then.path(key));
        }
        assertThat(Sonde.summary(run).path("rms_misfit").asDouble())
                .isCloseTo(then.path("rms_misfit").asDouble(), withinPercentage(1));

        // The most probable field is one draw, and has nowhere further to go.
        if (!then.path("method").asText().equals("pickle")) {
            int steps = then.path("steps").asInt();
            Sonde.call("resume", run, "--set", "stop.steps=" + 2 * steps).expect(0);
            String mode = draws.header().stream()
                    .filter(name -> name.startsWith("xi"))
                    .findFirst()
                    .orElseThrow();
            double[] longer = Csv.of(Sonde.draws(run)).column(mode);
            assertThat(longer).hasSize(2 * draws.rows().size()).startsWith(Arrays.copyOf(draws.column(mode), steps));
            assertThat(Arrays.stream(longer).distinct().count())
                    .isGreaterThan(Arrays.stream(draws.column(mode)).distinct().count());
        }
    }
}
