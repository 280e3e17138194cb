package sonde.ops.report;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Objects;
import java.util.concurrent.ThreadLocalRandom;
import sonde.engine.Inversion;
import sonde.engine.Results;
import sonde.engine.Run;
import sonde.ops.chart.Markup;
import sonde.storage.AtomicFile;
import sonde.storage.RunFolder;
import sonde.storage.StoreException;

/** {@code report.html}: one file that opens offline. Its parts can also be shown in another page. */
public final class Report {
    public static final String FILE = Run.REPORT;

    private static final String HEAD = """
            <!DOCTYPE html>
            <html lang="en"><head><meta charset="utf-8"/>
            <meta name="viewport" content="width=device-width, initial-scale=1"/>
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'"/>
            """;

    private Report() {}

    /** Any number of processes may do this at once: each has a draft of its own, and the last to finish wins. */
    public static void write(RunFolder folder, Results results) {
        String page = page(results);
        Path own = folder.path()
                .resolve(FILE + "."
                        + Long.toHexString(ThreadLocalRandom.current().nextLong()));
        try {
            try {
                AtomicFile.writeText(own, out -> out.write(page));
                Files.move(own, folder.path().resolve(FILE), StandardCopyOption.ATOMIC_MOVE);
            } finally {
                Files.deleteIfExists(own);
            }
        } catch (IOException e) {
            throw StoreException.failure(folder.path(), "write " + FILE, e);
        }
    }

    /** The whole page. */
    public static String page(Results results) {
        String given = results.inversion().problem().title();
        String title = given.isBlank() ? "Sonde report" : given;
        return String.join(
                "\n",
                HEAD + new Markup().element("title", title),
                "<style>",
                styles(),
                "</style></head><body>",
                new Markup()
                        .open("header")
                        .set("class", "sonde-report")
                        .element("h1", title)
                        .close()
                        .toString(),
                body(results),
                "<script>",
                script(),
                "</script></body></html>\n");
    }

    /** The verdict, figures and inputs as an HTML fragment without the title. It has no inline styles or scripts. */
    public static String body(Results results) {
        Inversion inversion = results.inversion();
        JsonNode summary = results.summary();
        Markup out = new Markup().open("div").set("class", "sonde-report");
        if (results.hasDraws() && results.draws().count() > 0) {
            Fit fit = Fit.of(results);
            boolean judged = !inversion.posterior().priorOnly() && !Verdict.isMode(summary);
            new Verdict(
                            summary,
                            inversion.plan().stop(),
                            judged ? fit.coverage(true) : Fit.Coverage.NONE,
                            judged ? fit.coverage(false) : Fit.Coverage.NONE)
                    .writeTo(out);
            FieldSection.write(out, results);
            ParameterSection.write(out, results);
            FitSection.write(out, results, fit);
            if (!inversion.plan().stop().independent()) {
                ChainSection.write(out, results);
            }
        } else {
            new Verdict(summary, inversion.plan().stop(), Fit.Coverage.NONE, Fit.Coverage.NONE).writeTo(out);
        }
        InputSection.write(out, inversion, summary);
        return out.close().toString();
    }

    /** The CSS of {@link #body}, all of it under the class {@code sonde-report}. */
    public static String styles() {
        return resource("report.css");
    }

    /** Saves a figure as SVG when its button is pressed, also one that is put into the page later. */
    public static String script() {
        return resource("report.js");
    }

    private static String resource(String name) {
        try (InputStream in = Objects.requireNonNull(Report.class.getResourceAsStream(name), name)) {
            return new String(in.readAllBytes(), StandardCharsets.UTF_8);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
