package sonde.tests.daemon;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import sonde.ops.daemon.queue.Limits;
import sonde.tests.Sonde;
import sonde.tests.outside.Mirror;

class OutsideModelsTest {
    @TempDir
    Path scratch;

    @Test
    void aCommandRunsOnlyWhereTheOperatorAllowsIt() throws Exception {
        Mirror mirror = new Mirror(scratch);
        Files.writeString(
                Files.createDirectory(scratch.resolve("lib")).resolve("echo.sh"),
                "while read line; do echo \"$line\"; done");
        Path problem = mirror.script("echo > \"$1/started\"; . lib/echo.sh", "mode = 'pipes'", "files = ['lib']");
        try (Local strict = Local.start(scratch.resolve("strict"))) {
            assertThat(Sonde.call("submit", problem, "--url", strict.daemon().url())
                            .expect(2)
                            .err())
                    .contains("--allow-model command");
        }
        assertThat(scratch.resolve("started")).doesNotExist();
        try (Local open = Local.start(
                scratch.resolve("open"),
                new Limits(1, 1, 1, Limits.MEGABYTE, 200 * Limits.MEGABYTE, Set.of("command")),
                Optional.empty())) {
            String id = Sonde.call(
                            "submit", problem, "--wait", "--url", open.daemon().url())
                    .expect(0)
                    .out()
                    .strip();
            assertThat(Sonde.draws(scratch.resolve("open/runs/" + id + "/run"))).isEqualTo(mirror.expectedDraws());
        }
    }
}
