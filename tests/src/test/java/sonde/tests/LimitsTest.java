package sonde.tests;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import sonde.engine.ProblemFiles;
import sonde.engine.Submission;
import sonde.tests.outside.Mirror;

/** Problems that are too large for the heap, and one that only looks it. */
class LimitsTest {
    @TempDir
    Path scratch;

    private String refusal(Object... options) throws Exception {
        Path log = Files.createTempFile(scratch, "log", null);
        assertThat(Sonde.process(
                                log,
                                List.of("-Xmx96m", "-XX:TieredStopAtLevel=1"),
                                "run",
                                Checkout.example("diffusion-sin"),
                                "--out",
                                scratch.resolve("run"),
                                List.of(options))
                        .start()
                        .waitFor())
                .as(Files.readString(log))
                .isEqualTo(2);
        assertThat(scratch.resolve("run")).doesNotExist();
        return Files.readString(log);
    }

    @Test
    void aProblemThatCannotFitIsRefusedWithWhatToLower() throws Exception {
        assertThat(refusal("--set", "field.x.cells=100000", "--set", "sampler.chains=1024"))
                .contains("lower sampler.chains", "SONDE_JAVA_OPTS=-Xmx2g");
    }

    @ParameterizedTest
    @CsvSource({"150000, use fewer rows of data", "2500000, keep only the rows"})
    void soAreTooManyRows(int rows, String remedy) throws Exception {
        assertThat(refusal(
                        "--data",
                        Files.writeString(scratch.resolve("long.csv"), "x,t,value\n" + "1,1,1\n".repeat(rows))))
                .contains(remedy, "SONDE_JAVA_OPTS");
    }

    @Test
    void aLargeGridIsNotChargedForAllPairsOfCells() throws IOException {
        Path problem = new Mirror(scratch).script("");
        ProblemFiles files = new ProblemFiles(
                problem,
                Optional.empty(),
                List.of(
                        "field.x.cells=400",
                        "field.y={ from = 0, to = 1, cells = 250 }",
                        "field.modes=300",
                        "sampler.method=auto"));
        assertThat(Submission.read(files, needs -> {}).needs().memoryBytes()).isBetween(50_000_000L, 2_000_000_000L);
    }
}
