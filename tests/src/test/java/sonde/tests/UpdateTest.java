package sonde.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** {@code sonde update} ends at the posterior of all the data. */
class UpdateTest {
    @TempDir
    Path scratch;

    /** A table's header and some of its rows. */
    private Path part(Path table, String name, IntPredicate rows) throws IOException {
        List<String> lines = Files.readAllLines(table);
        return Files.write(
                scratch.resolve(name),
                IntStream.range(0, lines.size())
                        .filter(line -> line == 0 || rows.test(line - 1))
                        .mapToObj(lines::get)
                        .toList());
    }

    private Sonde.Result update(Path run, Path data, String out, String... overrides) {
        return Sonde.call(
                "update", run, "--data", data, "--out", scratch.resolve(out), "--quiet", Sonde.sets(overrides));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "sampler.method=auto",
                "sampler.method=split",
                "sampler.temperatures=2",
                "sampler.method=laplace",
                "surrogate.kind=adaptive"
            })
    void aLinearProblemEndsAtItsClosedForm(String method) throws IOException {
        LinearProblem problem = new LinearProblem(scratch);
        Path matrix = scratch.resolve("matrix.csv");
        Path table = scratch.resolve("data.csv");
        Path first = Sonde.run(
                problem.file,
                scratch.resolve("first"),
                method,
                "sampler.chains=4",
                "data.file=" + part(table, "old.csv", row -> row < 6),
                "model.matrix=" + part(matrix, "old-matrix.csv", row -> row < 5));
        update(first, part(table, "new.csv", row -> row >= 6), "all", "model.matrix=" + matrix)
                .expect(0);
        JsonNode summary = Sonde.summary(scratch.resolve("all"));
        assertThat(Sonde.warningCodes(summary)).doesNotContain("cold_start", "data_conflict");
        assertThat(summary.path("observations").asInt()).isEqualTo(LinearProblem.FITTED);
        LinearProblem.Exact exact = problem.exact(0.8, 2, 2);
        Csv field = Csv.read(scratch.resolve("all/field.csv"));
        for (int cell = 0; cell < LinearProblem.CELLS; cell++) {
            double sd = Math.sqrt(exact.covariance().get(cell, cell));
            double error = 4.5 * sd / Math.sqrt(summary.path("min_ess").asDouble());
            assertThat(field.column("mean")[cell]).isCloseTo(exact.mean()[cell], within(error));
            assertThat(field.column("sd")[cell]).isCloseTo(sd, within(error));
        }
    }

    @Test
    void dataInAnotherDialectAreAddedAndBiasedOnesAreSaidToConflict() throws IOException {
        Path problem = Checkout.example("diffusion-sin");
        Path table = problem.resolveSibling("observations.csv");
        Path first = Sonde.run(
                problem, scratch.resolve("first"), "data.file=" + part(table, "old.csv", row -> row % 2 == 0));
        Path more = part(table, "new.csv", row -> row % 2 == 1);
        Csv rows = Csv.read(more);
        Files.writeString(more, Files.readString(more).replace(',', ';').replace('.', ','));
        assertThat(update(first, more, "all").expect(0).err()).doesNotContain("contradict");
        Path all = scratch.resolve("all");
        assertThat(Csv.read(all.resolve("predictions.csv")).column("value"))
                .containsExactlyInAnyOrder(Csv.read(table).column("value"));
        Reference.assertAgrees(all, problem.getParent());

        int column = rows.header().indexOf("value");
        rows.rows().forEach(row -> row[column] = String.valueOf(Double.parseDouble(row[column]) + 0.1));
        Path biased = Files.write(
                scratch.resolve("biased.csv"),
                Stream.concat(
                                Stream.of(String.join(",", rows.header())),
                                rows.rows().stream().map(row -> String.join(",", row)))
                        .toList());
        assertThat(update(first, biased, "biased", "stop.steps=10", "sampler.warmup=25", "sampler.temperatures=1")
                        .expect(0)
                        .err())
                .contains("The new data contradict the old", "biased.csv");
        Files.writeString(biased, "x,t,value\n0.5,0.01,high\n");
        assertThat(update(first, biased, "bad").expect(2).err()).contains("biased.csv:2");
        assertThat(scratch.resolve("bad")).doesNotExist();
    }
}
