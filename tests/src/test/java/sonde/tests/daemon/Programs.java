package sonde.tests.daemon;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Optional;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import sonde.tests.Sonde;

/** Other programs that the tests run. */
final class Programs {
    private Programs() {}

    /** Finds one on the PATH. Where it is absent the test is skipped, but in CI it fails. */
    static Path require(String name) {
        Optional<Path> found = Arrays.stream(System.getenv("PATH").split(File.pathSeparator))
                .map(folder -> Path.of(folder, name))
                .filter(Files::isExecutable)
                .findFirst();
        if ("true".equals(System.getenv("CI"))) {
            assertThat(found).as("%s on the PATH", name).isPresent();
        }
        assumeTrue(found.isPresent(), name + " is not on the PATH");
        return found.orElseThrow();
    }

    /** Waits for a server to log where it listens, and returns the pattern's first group. */
    static String awaitLogged(Process server, Path log, String pattern) throws Exception {
        Sonde.await(pattern, () -> {
            assertThat(server.isAlive()).as(Files.readString(log)).isTrue();
            return find(log, pattern).isPresent();
        });
        return find(log, pattern).orElseThrow().group(1);
    }

    private static Optional<MatchResult> find(Path log, String pattern) throws IOException {
        return Pattern.compile(pattern).matcher(Files.readString(log)).results().findFirst();
    }
}
