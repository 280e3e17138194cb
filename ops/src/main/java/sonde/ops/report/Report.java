package sonde.ops.report;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.ThreadLocalRandom;
import sonde.engine.problem.Inversion;
import sonde.engine.results.Results;
import sonde.engine.results.RunStatus;
import sonde.engine.results.Verdict;
import sonde.engine.run.Run;
import sonde.formats.problem.ReportSection;
import sonde.formats.problem.Settings;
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

    private final Results results;
    private final JsonNode summary;
    private final Settings settings;

    public Report(Results results) {
        this(results, results.summary());
    }

    /** For a caller who knows more than the store does, such as why the run failed. */
    public Report(Results results, JsonNode summary) {
        this(results, summary, results.inversion().outline().settings());
    }

    /** With the keys under {@code [report]} from some other settings. */
    public Report(Results results, JsonNode summary, Settings settings) {
        this.settings = settings;
        this.results = results;
        this.summary = summary;
    }

    /** A failed run's model is not solved for its report, since it would most likely fail again. */
    public static boolean isFailed(JsonNode summary) {
        return summary.path("status").asText().equals(RunStatus.FAILED.label());
    }

    /** Any number of processes may do this at once: each has a draft of its own, and the last to finish wins. */
    public void writeTo(RunFolder folder) {
        String page = page();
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
    public String page() {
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
                body(),
                "<script>",
                script(),
                "</script></body></html>\n");
    }

    /** The verdict, figures and inputs as an HTML fragment without the title. It has no inline styles or scripts. */
    public String body() {
        Inversion inversion = results.inversion();
        Markup out = new Markup().open("div").set("class", "sonde-report");
        boolean drawn = results.hasDraws() && results.draws().count() > 0;
        if (drawn && results.hasPredictions() && !isFailed(summary)) {
            List<Results> datasets = results.byDataset();
            List<Fit> fits = datasets.stream().map(Fit::of).toList();
            boolean judged = !inversion.target().priorOnly() && !Verdict.isMode(summary);
            new VerdictSection(
                            summary,
                            inversion.plan().stop(),
                            judged ? Fit.coverage(fits, true) : Fit.Coverage.NONE,
                            judged ? Fit.coverage(fits, false) : Fit.Coverage.NONE)
                    .writeTo(out);
            ForecastSection.write(out, results.forecasts());
            results.catalogue().ifPresent(catalogue -> EventSection.write(out, catalogue));
            fields(out, true);
            ParameterSection.write(out, results);
            for (int k = 0; k < fits.size(); k++) {
                FitSection.write(out, datasets.get(k), fits.get(k), optionsFor(datasets.get(k)));
                NoiseTermSection.write(out, datasets.get(k).noiseTerms());
            }
            FitSection.writeMisfits(out, summary.path("misfits"));
            if (!inversion.plan().stop().independent() && !results.isEstimate()) {
                ChainSection.write(out, results);
            }
        } else {
            new VerdictSection(summary, inversion.plan().stop(), Fit.Coverage.NONE, Fit.Coverage.NONE).writeTo(out);
            if (drawn) {
                fields(out, false);
                ParameterSection.write(out, results);
            }
        }
        InputSection.write(out, inversion, summary);
        return out.close().toString();
    }

    private void fields(Markup out, boolean withState) {
        for (Results field : results.byField()) {
            out.open("div").set("data-field", field.inversion().field().name());
            FieldSection.write(out, field, optionsFor(field), withState);
            out.close();
        }
    }

    private ReportSection optionsFor(Results part) {
        return ReportSection.read(
                settings.ofField(part.inversion().problem().experiment().fieldName()));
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
