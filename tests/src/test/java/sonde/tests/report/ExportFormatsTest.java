package sonde.tests.report;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.DoubleBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import sonde.formats.results.Json;
import sonde.inference.diagnostics.Sample;
import sonde.tests.Checkout;
import sonde.tests.Csv;
import sonde.tests.Sonde;

class ExportFormatsTest {
    /** The exported name of each parameter. */
    private static final Map<String, String> NAMES = Map.of(
            "variance",
            "variance",
            "mean",
            "mean",
            "noise_" + Section.GROUPS.get(0),
            "noise__u__a",
            "noise_" + Section.GROUPS.get(1),
            "noise__u__a_2");

    @TempDir
    static Path folder;

    private static Path run;
    private static Path zarr;

    @BeforeAll
    static void run() throws IOException {
        run = Sonde.run(Section.write(folder), folder.resolve("run"));
        zarr = export("arviz", "run.zarr");
    }

    private static Path export(String format, String name, Object... options) {
        Sonde.call("export", run, "--format", format, "--to", folder.resolve(name), List.of(options))
                .expect(0);
        return folder.resolve(name);
    }

    /** An array of one chunk. */
    private static double[] array(Path store, String name) throws IOException {
        String chunk = "0"
                + ".0"
                        .repeat(json(store.resolve(name + "/.zarray"))
                                        .path("shape")
                                        .size()
                                - 1);
        DoubleBuffer bytes = ByteBuffer.wrap(
                        Files.readAllBytes(store.resolve(name).resolve(chunk)))
                .order(ByteOrder.LITTLE_ENDIAN)
                .asDoubleBuffer();
        double[] values = new double[bytes.remaining()];
        bytes.get(values);
        return values;
    }

    private static JsonNode json(Path file) throws IOException {
        return Json.read(Files.readString(file)).orElseThrow();
    }

    /** Every so many values, from a first. */
    private static double[] every(double[] values, int first, int step) {
        return IntStream.range(0, values.length / step)
                .mapToDouble(i -> values[first + i * step])
                .toArray();
    }

    @Test
    void arvizHoldsTheStoredDraws() throws IOException {
        Csv stan = Csv.read(export("stan-csv", "stan").resolve("chain-4.csv"));
        assertThat(stan.header()).containsAll(NAMES.values());
        for (String name : NAMES.values()) {
            assertThat(array(zarr, "posterior/" + name))
                    .hasSize(Section.CHAINS * 301)
                    .endsWith(stan.column(name));
        }
        assertThat(every(array(zarr, "posterior/xi"), 2, 6)).endsWith(stan.column("xi.3"));
        assertThat(array(zarr, "sample_stats/lp")).endsWith(stan.column("lp__"));
        assertThat(json(zarr.resolve("posterior/noise__u__a_2/.zattrs"))
                        .path("long_name")
                        .asText())
                .isEqualTo("noise_" + Section.GROUPS.get(1));
        assertThat(json(zarr.resolve(".zattrs")).path("title").asText()).isEqualTo(Section.TITLE);
    }

    @Test
    void arvizFieldsAndPredictionsAgreeWithTheResultFiles() throws IOException {
        Csv field = Csv.read(run.resolve("field.csv"));
        double[] fields = array(zarr, "posterior_field/field");
        double[] predictive = array(zarr, "posterior_predictive/value");
        assertThat(fields).hasSize(1000 * Section.CELLS);
        for (int cell = 0; cell < Section.CELLS; cell++) {
            double[] own = every(fields, cell, Section.CELLS);
            assertThat(Sample.mean(own)).isCloseTo(field.column("mean")[cell], within(0.02));
            // A row reads one cell, so it differs from the field of the same draw by the noise alone.
            double[] noise = every(predictive, cell, Section.ROWS);
            Arrays.setAll(noise, k -> noise[k] - own[k]);
            assertThat(Sample.sd(noise))
                    .isCloseTo(Sample.mean(array(zarr, "posterior/noise__u__a")), withinPercentage(15));
        }
        assertThat(array(zarr, "observed_data/value"))
                .isEqualTo(Csv.read(run.resolve("predictions.csv")).column("value"));
    }

    @Test
    void anEarlierExportIsReplacedButOtherFilesAreNot() throws IOException {
        export("arviz", "again.zarr");
        Path again = export("arviz", "again.zarr", "--draws", 7);
        assertThat(json(again.resolve("posterior_field/field/.zarray")).path("shape"))
                .hasToString("[4,2,2,3]");
        assertThat(folder.toFile().list()).noneMatch(name -> name.startsWith("."));

        assertThat(Sonde.call("export", run, "--format", "arviz", "--to", run)
                        .expect(2)
                        .err())
                .contains("holds other files");
        assertThat(run.resolve("summary.json")).exists();
    }

    @Test
    void stanFilesOfChainsThatTheRunLacksAreRemoved() throws IOException {
        Files.writeString(Files.createDirectory(folder.resolve("more")).resolve("chain-5.csv"), "lp__\n");
        assertThat(export("stan-csv", "more").toFile().list())
                .containsExactlyInAnyOrder("chain-1.csv", "chain-2.csv", "chain-3.csv", "chain-4.csv");
    }

    @Test
    void vtkHoldsTheFieldAndTheDrawsAskedFor() throws IOException {
        List<String> lines = Files.readAllLines(export("vtk", "draws.vtk", "--draws", 2));
        int at = lines.indexOf("q95 1 6 double") + 1;
        assertThat(lines.subList(at, at + Section.CELLS).stream()
                        .mapToDouble(Double::parseDouble)
                        .toArray())
                .containsExactly(Csv.read(run.resolve("field.csv")).column("q95"), within(1e-9));
        assertThat(lines).contains("draw.2 1 6 double").doesNotContain("draw.3 1 6 double");
    }

    @ParameterizedTest
    @CsvSource({
        "arviz, run.nc, 1, end its name in .zarr",
        "arviz, matrix.csv, 1, give a folder",
        "arviz, many.zarr, 2147483647, 'only 1,204 draws'",
        "vtk, field.vtu, 1, end the name in .vtk",
        "vtk, run, 1, this is a folder",
        "vtk, none.vtk, 0, a positive number",
        "csv, draws.csv, 5, goes with --format fields",
        "netcdf, run.nc, 1, 'arviz, vtk'"
    })
    void badOptionsAreRefusedInASentence(String format, String to, int draws, String message) {
        assertThat(Sonde.call("export", run, "--format", format, "--to", folder.resolve(to), "--draws", draws)
                        .expect(2)
                        .err())
                .contains(message)
                .hasLineCount(1);
    }

    @Test
    void realArvizOpensTheZarrAndAgreesWithTheSummary() throws Exception {
        JsonNode found = readInPython("arviz", zarr);
        assertAgrees(found);
        assertThat(found.path("field_dims")).map(JsonNode::asText).containsExactly("chain", "draw", "z", "x");
        assertThat(found.path("predictive_dims")).map(JsonNode::asText).containsExactly("chain", "draw", "row");
        assertThat(found.path("lp_shape")).hasToString("[4,301]");
        assertThat(found.path("field_units").asText()).isEqualTo(Section.UNITS);
        assertThat(found.path("groups"))
                .map(JsonNode::asText)
                .hasSize(Section.ROWS)
                .hasSameElementsAs(Section.GROUPS);
        assertThat(numbers(found.path("observed"))).isEqualTo(array(zarr, "observed_data/value"));
    }

    @Test
    void arvizAndCmdStanPyOpenTheStanFiles() throws Exception {
        Path stan = export("stan-csv", "for-python");
        JsonNode found = readInPython("stan-csv", stan);
        assertAgrees(found);
        Csv last = Csv.read(stan.resolve("chain-4.csv"));
        assertThat(found.path("folder_shape"))
                .hasToString("[301,4," + last.header().size() + "]");
        assertThat(found.path("xi_shape")).hasToString("[1204,6]");
        assertThat(numbers(found.path("last_lp"))).containsExactly(last.column("lp__"));
    }

    @Test
    void meshioOpensTheVtk() throws Exception {
        JsonNode found = readInPython("vtk", export("vtk", "field.vtk"));
        Csv field = Csv.read(run.resolve("field.csv"));
        assertThat(found.path("type").asText()).isEqualTo("quad");
        assertThat(numbers(found.path("q50"))).containsExactly(field.column("q50"), within(1e-9));
        for (int cell = 0; cell < Section.CELLS; cell++) {
            assertThat(numbers(found.path("centres").path(cell)))
                    .containsExactly(field.column("x")[cell], 0, -field.column("z")[cell]);
        }
    }

    private static void assertAgrees(JsonNode found) throws IOException {
        JsonNode summary = Sonde.summary(run);
        Map<String, String> worstCases = Map.of("ess_bulk", "min_ess", "ess_tail", "min_ess_tail", "rhat", "max_rhat");
        worstCases.forEach((figure, worst) -> {
            NAMES.forEach((name, exported) -> assertThat(
                            found.path(figure).path(exported).path(0).asDouble())
                    .as("%s of %s", figure, name)
                    .isCloseTo(
                            summary.path("parameters").path(name).path(figure).asDouble(Double.NaN),
                            withinPercentage(1e-4)));
            List<Double> all = new ArrayList<>();
            found.path(figure).forEach(values -> values.forEach(value -> all.add(value.asDouble())));
            assertThat(all).hasSize(NAMES.size() + summary.path("modes").asInt());
            assertThat(figure.equals("rhat") ? Collections.max(all) : Collections.min(all))
                    .as(worst)
                    .isCloseTo(summary.path(worst).asDouble(), withinPercentage(1e-4));
        });
    }

    private static double[] numbers(JsonNode array) {
        return array.valueStream().mapToDouble(JsonNode::asDouble).toArray();
    }

    private static JsonNode readInPython(String format, Path export) throws Exception {
        String python = Checkout.tool("python").toString();
        Path script = Checkout.ROOT.resolve("tests/src/test/resources/sonde/tests/report/read_exports.py");
        return Json.read(Program.output(folder, List.of(python, script.toString(), format, export.toString())))
                .orElseThrow();
    }
}
