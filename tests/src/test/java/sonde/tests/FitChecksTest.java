package sonde.tests;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.SplittableRandom;
import java.util.function.ToDoubleBiFunction;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Twelve shots of twenty receivers read one unknown, with errors of several kinds. Each warning's advice must mend what it finds. */
class FitChecksTest {
    private static final int SHOTS = 12;
    private static final int RECEIVERS = 20;

    @TempDir
    Path scratch;

    private final SplittableRandom random = new SplittableRandom(1);

    private Path problem(ToDoubleBiFunction<Integer, Integer> error) throws IOException {
        StringBuilder data = new StringBuilder("shot,offset,group,value\n");
        StringBuilder matrix = new StringBuilder();
        for (int shot = 0; shot < SHOTS; shot++) {
            for (int receiver = 0; receiver < RECEIVERS; receiver++) {
                data.append("s" + shot + "," + receiver + "," + (shot % 3 == 0 ? "old" : "new") + ",")
                        .append(receiver + 1 + error.applyAsDouble(shot, receiver))
                        .append('\n');
                matrix.append(receiver + 1).append(",0\n");
            }
        }
        Files.writeString(scratch.resolve("data.csv"), data);
        Files.writeString(scratch.resolve("matrix.csv"), matrix);
        return Files.writeString(scratch.resolve("problem.toml"), """
            model = { kind = "linear", matrix = "matrix.csv" }
            data.file = "data.csv"
            field = { x = { from = 0, to = 1, cells = 2 }, modes = 2, transform = "none" }
            prior = { sd = 1, length = 0.3, mean = 0 }
            noise.sd = "log-uniform(0.001, 1)"
            sampler.chains = 4
            stop = { ess = 150, rhat = 1.05 }
            """);
    }

    private JsonNode run(Path problem, String... overrides) throws IOException {
        return Sonde.summary(
                Sonde.run(problem, Files.createTempDirectory(scratch, "run").resolve("run"), overrides));
    }

    private void assertFoundAndMended(Path problem, String code, String advice, String override) throws IOException {
        JsonNode summary = run(problem);
        assertThat(summary.path("fits").asBoolean(true)).isFalse();
        assertThat(summary.at("/warnings/" + Sonde.warningCodes(summary).indexOf(code) + "/message")
                        .asText())
                .as(summary.path("warnings").toString())
                .contains(advice);
        JsonNode mended = run(problem, override);
        assertThat(mended.path("fits").asBoolean())
                .as(mended.path("warnings").toString())
                .isTrue();
    }

    @Test
    void errorsThatAShotShares() throws IOException {
        double[] delays = random.doubles(SHOTS, -0.2, 0.2).toArray();
        assertFoundAndMended(
                problem((shot, receiver) -> delays[shot] + 0.1 * random.nextGaussian()),
                "shared_residuals",
                "noise.shared = { shot = \"auto\" }",
                "noise.shared.shot=auto");
    }

    @Test
    void aNoisierGroup() throws IOException {
        Path problem = problem((shot, receiver) -> (shot % 3 == 0 ? 0.2 : 0.05) * random.nextGaussian());
        assertFoundAndMended(problem, "uneven_noise", "noise.old.sd", "noise.old.sd=auto");
    }

    @Test
    void errorsThatGrowWithTheData() throws IOException {
        assertFoundAndMended(
                problem((shot, receiver) -> 0.02 * (receiver + 1) * random.nextGaussian()),
                "uneven_noise",
                "noise.relative",
                "noise.relative=auto");
    }

    @Test
    void heavyTails() throws IOException {
        assertFoundAndMended(
                problem((shot, receiver) -> (shot == 5 && receiver == 7 ? 1 : 0) + 0.1 * random.nextGaussian()),
                "outliers",
                "1 (line 109)",
                "noise.distribution=student-t(4)");
    }
}
