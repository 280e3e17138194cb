package sonde.ops.cli;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.BufferedWriter;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStreamWriter;
import java.io.PrintWriter;
import java.io.Writer;
import java.nio.charset.StandardCharsets;
import java.util.function.Function;
import java.util.regex.Pattern;
import sonde.formats.results.Json;
import sonde.inference.Warning;

/**
 * Where a command writes: results to {@code out}, and progress, warnings and errors to {@code err}.
 *
 * @param out unlike {@code System.out} it reports a failure to write, such as a full disk
 * @param interactive whether {@code err} is a terminal, on which a line can be redrawn
 */
public record Terminal(Writer out, PrintWriter err, boolean interactive) {
    private static final Pattern CONTROLS = Pattern.compile("[\\p{Cc}&&[^\\n]]");

    static Terminal ofProcess() {
        return new Terminal(
                new BufferedWriter(
                        new OutputStreamWriter(new FileOutputStream(FileDescriptor.out), StandardCharsets.UTF_8)),
                new PrintWriter(
                        new OutputStreamWriter(new FileOutputStream(FileDescriptor.err), StandardCharsets.UTF_8), true),
                // Java cannot tell whether standard error is a terminal, so the launcher says.
                Boolean.getBoolean("sonde.terminal"));
    }

    /** Users' text may hold escape sequences, which must not reach a terminal. */
    private static String withoutControlCharacters(String text) {
        return CONTROLS.matcher(text).replaceAll(" ");
    }

    /** A result for people to read. */
    void show(String text) throws IOException {
        out.write(withoutControlCharacters(text));
    }

    /** A report, as JSON or as text, and then its warnings. */
    void present(JsonNode report, boolean json, Function<JsonNode, String> asText) throws IOException {
        if (json) {
            out.write(Json.write(report));
        } else {
            show(asText.apply(report));
            out.flush();
            Texts.warnings(report).forEach(this::warn);
        }
    }

    void tell(String line) {
        err.println(withoutControlCharacters(line));
    }

    void warn(Warning warning) {
        tell("warning: " + warning.message());
    }
}
