package sonde.tests.report;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** Runs another program to its end. */
final class Program {
    private Program() {}

    /** Fails the test unless the program succeeds. The limit only keeps a broken one from hanging. */
    static String output(Path scratch, List<String> command) throws IOException, InterruptedException {
        Path out = Files.createTempFile(scratch, "out", ".txt");
        Path err = Files.createTempFile(scratch, "err", ".txt");
        Process process = new ProcessBuilder(command)
                .redirectOutput(out.toFile())
                .redirectError(err.toFile())
                .start();
        try {
            assertThat(process.waitFor(3, TimeUnit.MINUTES))
                    .as("%s ends", command.get(0))
                    .isTrue();
            assertThat(process.exitValue())
                    .as("exit status, after:%n%s", Files.readString(err))
                    .isZero();
        } finally {
            process.destroyForcibly();
        }
        return Files.readString(out);
    }
}
