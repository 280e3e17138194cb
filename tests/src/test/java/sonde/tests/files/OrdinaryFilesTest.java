package sonde.tests.files;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.StringWriter;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.assertj.core.api.SoftAssertions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import sonde.api.ModelOutage;
import sonde.engine.problem.Inversion;
import sonde.engine.problem.ProblemFiles;
import sonde.engine.problem.Simulation;
import sonde.formats.InputException;
import sonde.inference.Warning;
import sonde.inference.lanes.KernelPath;
import sonde.inference.posterior.Predictor;
import sonde.inference.prior.GaussianField;
import sonde.inference.prior.Measurements;

/** Every kind of table, and the problem file, as people really save them. Each must give the posterior of the clean one. */
class OrdinaryFilesTest {
    private static final Pattern DECIMAL = Pattern.compile("-?\\d+\\.\\d+");

    private static final Map<String, Function<String, byte[]>> ENCODINGS = Map.of(
            "a byte-order mark", text -> utf8("\uFEFF" + text),
            "UTF-16", text -> ("\uFEFF" + text).getBytes(StandardCharsets.UTF_16LE),
            "CRLF", text -> utf8(text.replace("\n", "\r\n")),
            "blank rows", text -> utf8("\n" + text.replaceFirst("\n", "\n\n") + "\n\n"),
            "no last line end", text -> utf8(text.strip()));

    /** For a table of any format. */
    private static final Map<String, UnaryOperator<String>> TABLES = Map.of(
            "tabs", text -> text.replace(text.contains(",") ? ',' : ' ', '\t'),
            "Fortran",
                    text -> DECIMAL.matcher(text)
                            .replaceAll(number -> String.format(Locale.ROOT, "%.6E", Double.parseDouble(number.group()))
                                    .replace('E', 'D')),
            "capitals", text -> text.toUpperCase(Locale.ROOT));

    private static final Map<String, UnaryOperator<String>> SHEETS = Map.of(
            "semicolons and decimal commas", text -> text.replace(',', ';').replace('.', ','),
            "a title", text -> "North field in March\n\n" + text,
            "units", text -> text.replaceFirst("^x,", "x (m),").replaceFirst("\\bvalue\\b", "value [SI]"));

    private static boolean isTable(String file) {
        return file.matches(".*\\.(csv|sgt|eas|sgems)");
    }

    private static byte[] utf8(String text) {
        return text.getBytes(StandardCharsets.UTF_8);
    }

    static List<Sample> samples() {
        return Sample.all();
    }

    /** All that the files decide: the data, the measurements, and the predictions for one field. */
    private static String fingerprint(ProblemFiles files) throws ModelOutage {
        Inversion inversion = Inversion.prepare(files);
        Measurements measured = ((GaussianField) inversion.field().prior()).measurements();
        double[] draw = inversion.layout().medianDraw();
        Arrays.fill(draw, 0, inversion.layout().inputs(), 0.3);
        double[] predictions = new Predictor(inversion.target(), KernelPath.best(), 1).predict(draw);
        return Arrays.deepToString(new double[][] {
            inversion.target().observations().values(),
            inversion.data().noise().predictive(inversion.layout()).scales(draw, predictions),
            measured.values(),
            measured.sds(),
            predictions
        });
    }

    @ParameterizedTest
    @MethodSource("samples")
    void eachFormGivesTheCleanResult(Sample sample) throws ModelOutage {
        String clean = fingerprint(sample.with("", new byte[0]));
        assertThat(clean).doesNotContain("NaN");
        SoftAssertions softly = new SoftAssertions();
        sample.own().forEach(file -> {
            String text = sample.text(file);
            Map<String, byte[]> forms = new TreeMap<>();
            if (!file.equals(Variants.BINARY)) {
                ENCODINGS.forEach((form, encoding) -> forms.put(form, encoding.apply(text)));
            }
            if (isTable(file)) {
                TABLES.forEach((form, change) -> forms.put(form, utf8(change.apply(text))));
            }
            if (file.endsWith(".csv")) {
                SHEETS.forEach((form, change) -> forms.put(form, utf8(change.apply(text))));
            }
            forms.forEach((form, content) -> softly.assertThatCode(() ->
                            assertThat(fingerprint(sample.with(file, content))).isEqualTo(clean))
                    .as("%s with %s", file, form)
                    .doesNotThrowAnyException());
        });
        softly.assertAll();
    }

    static Stream<Arguments> tables() {
        return Sample.all().stream()
                .flatMap(sample -> sample.own().stream()
                        .filter(OrdinaryFilesTest::isTable)
                        .map(file -> Arguments.of(sample, file)));
    }

    /** The refusal, or else the warnings of one kind. */
    private static String told(ProblemFiles files, String code) {
        try {
            return Inversion.prepare(files).setup().warnings().stream()
                    .filter(warning -> warning.code().equals(code))
                    .map(Warning::message)
                    .collect(Collectors.joining("\n", code + ": ", ""));
        } catch (InputException refusal) {
            return String.valueOf(refusal.getMessage());
        }
    }

    /** Each number of the last row in turn is marked as missing. */
    @ParameterizedTest
    @MethodSource("tables")
    void aMissingValueIsNamedAndNeverReadAsANumber(Sample sample, String file) {
        List<String> lines = sample.text(file).lines().toList();
        String above = String.join("\n", lines.subList(0, lines.size() - 1)) + "\n";
        String between = file.endsWith(".csv") ? "," : " ";
        List<String> last = List.of(lines.get(lines.size() - 1).split(between));
        SoftAssertions softly = new SoftAssertions();
        // The column named cell only labels the rows.
        for (int column = above.startsWith("cell,") ? 1 : 0; column < last.size(); column++) {
            for (String marker : List.of(between.equals(",") ? "" : "-", "NA", "#N/A", "NaN", "-9999", "1e30")) {
                List<String> row = new ArrayList<>(last);
                row.set(column, marker);
                String told = told(sample.with(file, utf8(above + String.join(between, row) + "\n")), "missing_values");
                softly.assertThat(told)
                        .as("%s ending in %s", file, row)
                        .containsPattern(Pattern.quote(file) + "(:|.*line )" + lines.size());
            }
        }
        softly.assertAll();
    }

    @ParameterizedTest
    @MethodSource("tables")
    void aRowThatIsLeftOutIsReported(Sample sample, String file) {
        List<String> lines = sample.text(file).lines().toList();
        String text = sample.text(file) + "# " + lines.get(lines.size() - 1) + "\n";
        assertThat(told(sample.with(file, utf8(text)), "skipped_lines"))
                .startsWith("skipped_lines: ")
                .containsOnlyOnce(file + ": line " + (lines.size() + 1) + " is skipped");
    }

    @ParameterizedTest
    @ValueSource(strings = {"ground.csv", "matrix.csv"})
    void simulateReportsItToo(String file, @TempDir Path scratch) throws IOException {
        boolean section = file.equals("ground.csv");
        Sample sample = Sample.named(section ? "refraction" : "ensemble");
        Path field = Files.writeString(
                scratch.resolve("field.csv"),
                IntStream.range(0, section ? 12 : 4)
                        .mapToObj(cell -> (section
                                        ? (cell % 4 + 0.5) + "," + (Math.floorDiv(cell, 4) - 0.5)
                                        : (cell % 2 + 0.5) + "," + (Math.floorDiv(cell, 2) + 0.5))
                                + ",200\n")
                        .collect(Collectors.joining("", section ? "x,z,value\n" : "x,y,value\n", "")));
        List<Warning> warnings = new ArrayList<>();
        Simulation.write(
                sample.with(file, utf8(sample.text(file) + "Checked\n")),
                Optional.empty(),
                List.of(field),
                Optional.empty(),
                OptionalDouble.empty(),
                new StringWriter(),
                warnings::add);
        assertThat(warnings).singleElement().asString().contains("skipped_lines", file, "Checked");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        noise.sd = 0.5 | NOISE.SD = 0.5    | problem.toml:3: unknown key NOISE.SD; did you mean | noise.sd?
        kind =         | Kind =            | problem.toml:1: unknown key model.Kind; did you mean | model.kind?
        sd = 0.5       | sd = 5.0D-1       | problem.toml:3: this is not valid TOML | write an exponent with e, as in 1.0e-3
        sd = 0.5       | sd = 0,5          | problem.toml:3: this is not valid TOML | with a decimal point and no comma, as in 0.5
        model =        | North field/model = | problem.toml:1: this is not valid TOML | start a title or remark with #
        """)
    void aSlipInTheProblemIsNamed(String good, String slip, String start, String end) {
        Sample sample = Sample.named("ensemble");
        String text = sample.text(Sample.PROBLEM).replace(good, slip.replace('/', '\n'));
        assertThat(told(sample.with(Sample.PROBLEM, utf8(text)), ""))
                .startsWith(start)
                .endsWith(end);
    }

    @Test
    void inQuotesCapitalsAndFortranAreRead() throws ModelOutage {
        Sample sample = Sample.named("site.vtk");
        String text = sample.text(Sample.PROBLEM)
                .replace("median = 2", "median = \"0.2D+1\"")
                .replace("darcy", "DARCY");
        assertThat(fingerprint(sample.with(Sample.PROBLEM, utf8(text))))
                .isEqualTo(fingerprint(sample.with("", new byte[0])));
    }
}
