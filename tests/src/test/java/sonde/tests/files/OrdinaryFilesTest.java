package sonde.tests.files;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import org.assertj.core.api.SoftAssertions;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import sonde.api.ModelOutage;
import sonde.engine.Inversion;
import sonde.engine.ProblemFiles;
import sonde.formats.InputException;
import sonde.inference.lanes.KernelPath;
import sonde.inference.posterior.Posterior;
import sonde.inference.posterior.Predictor;

/** Every kind of table, and the problem file, as people really save them. Each must give the posterior of the clean one. */
class OrdinaryFilesTest {
    private static final Pattern DECIMAL = Pattern.compile("-?\\d+\\.\\d+");

    private static final Map<String, Function<String, byte[]>> ENCODINGS = Map.of(
            "a byte-order mark", text -> utf8("\uFEFF" + text),
            "UTF-16", text -> ("\uFEFF" + text).getBytes(StandardCharsets.UTF_16LE),
            "CRLF", text -> utf8(text.replace("\n", "\r\n")),
            "blank rows", text -> utf8("\n" + text.replaceFirst("\n", "\n\n") + "\n\n"),
            "no last line end", text -> utf8(text.strip()));

    private static final Map<String, UnaryOperator<String>> TABLES = Map.of(
            "semicolons and decimal commas", text -> text.replace(',', ';').replace('.', ','),
            "tabs", text -> text.replace(',', '\t'),
            "Fortran",
                    text -> DECIMAL.matcher(text)
                            .replaceAll(number -> String.format(Locale.ROOT, "%.6E", Double.parseDouble(number.group()))
                                    .replace('E', 'D')),
            "a title", text -> "North field in March\n\n" + text,
            "capitals", text -> text.toUpperCase(Locale.ROOT),
            "units", text -> text.replaceFirst("^x,", "x (m),").replaceFirst("\\bvalue\\b", "value [SI]"));

    private static byte[] utf8(String text) {
        return text.getBytes(StandardCharsets.UTF_8);
    }

    static List<Sample> samples() {
        return Sample.all();
    }

    /** All that the files decide: the data, the measurements, and the predictions for one field. */
    private static String fingerprint(ProblemFiles files) throws ModelOutage {
        Inversion inversion = Inversion.prepare(files);
        Posterior posterior = inversion.posterior();
        double[] draw = new double[posterior.drawWidth()];
        Arrays.fill(draw, 0, posterior.inputs(), 0.3);
        return Arrays.deepToString(new double[][] {
            posterior.observations().values(),
            posterior.observations().sds(),
            posterior.field().measurements().values(),
            posterior.field().measurements().sds(),
            new Predictor(posterior, inversion.plan().models().get(), KernelPath.best(), 1).predict(draw)
        });
    }

    @ParameterizedTest
    @MethodSource("samples")
    void eachFormGivesTheCleanResult(Sample sample) throws ModelOutage {
        String clean = fingerprint(sample.with("", new byte[0]));
        assertThat(clean).doesNotContain("NaN");
        SoftAssertions softly = new SoftAssertions();
        sample.files().forEach((file, text) -> {
            Map<String, byte[]> forms = new TreeMap<>();
            ENCODINGS.forEach((form, encoding) -> forms.put(form, encoding.apply(text)));
            if (file.endsWith(".csv")) {
                TABLES.forEach((form, change) -> forms.put(form, utf8(change.apply(text))));
            }
            forms.forEach((form, content) -> softly.assertThatCode(() ->
                            assertThat(fingerprint(sample.with(file, content))).isEqualTo(clean))
                    .as("%s with %s", file, form)
                    .doesNotThrowAnyException());
        });
        softly.assertAll();
    }

    /** The last number of the last row is marked as missing. */
    @ParameterizedTest
    @MethodSource("samples")
    void aMissingValueIsNamedAndNeverReadAsANumber(Sample sample) {
        SoftAssertions softly = new SoftAssertions();
        sample.files().forEach((file, text) -> {
            for (String marker :
                    file.endsWith(".csv") ? List.of("", "NA", "#N/A", "NaN", "-9999") : List.<String>of()) {
                ProblemFiles files = sample.with(file, utf8(text.replaceFirst("[^,]*\n\\z", marker + "\n")));
                String told;
                try {
                    told = Inversion.prepare(files).setup().warnings().toString();
                } catch (InputException refusal) {
                    told = refusal.getMessage();
                }
                softly.assertThat(told)
                        .as("%s ending in '%s'", file, marker)
                        .containsPattern(Pattern.quote(file) + "(:|.*line )"
                                + text.lines().count());
            }
        });
        softly.assertAll();
    }
}
