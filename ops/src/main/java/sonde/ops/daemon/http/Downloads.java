package sonde.ops.daemon.http;

import io.javalin.http.Context;
import io.javalin.http.Header;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.eclipse.jetty.util.URIUtil;
import sonde.engine.results.RunStatus;
import sonde.ops.daemon.queue.Entry;
import sonde.ops.daemon.queue.Refusal;
import sonde.ops.report.Report;

/** A run's result files. A finished run's are whatever its folder holds; an unfinished run's are rendered from its draws. */
record Downloads(Renderer renderer) {
    private static final String SUMMARY = "summary.json";
    private static final Map<String, String> TYPES =
            Map.of("csv", "text/csv", "json", "application/json", "html", "text/html", "xml", "application/xml");
    private static final Map<String, Renderer.Kind> RENDERED = Map.of(
            "field.csv",
            Renderer.Kind.FIELD,
            "predictions.csv",
            Renderer.Kind.PREDICTIONS,
            Report.FILE,
            Renderer.Kind.REPORT);

    List<String> names(Entry entry) throws IOException {
        if (entry.shownStatus() != RunStatus.FINISHED) {
            boolean drawn = entry.summary().path("draws").asLong() > 0;
            return Stream.concat(RENDERED.keySet().stream(), Stream.of(SUMMARY))
                    .filter(name ->
                            name.equals(Report.FILE) ? entry.folder().holdsRun() : drawn || name.equals(SUMMARY))
                    .sorted()
                    .toList();
        }
        try (Stream<Path> files = Files.list(entry.folder().path())) {
            return files.filter(file -> Files.isRegularFile(file, LinkOption.NOFOLLOW_LINKS))
                    .map(file -> file.getFileName().toString())
                    .filter(name -> !name.startsWith(".") && TYPES.containsKey(extension(name)))
                    .sorted()
                    .toList();
        }
    }

    /** Only a name that {@link #names} gives is ever made into a path. */
    void send(Context context, Entry entry, String name) throws IOException {
        List<String> names = names(entry);
        if (!names.contains(name)) {
            throw new Refusal(
                    Refusal.Reason.NOT_FOUND,
                    "the run has no result file '" + name + "'; it has " + String.join(", ", names));
        }
        String type = TYPES.getOrDefault(extension(name), "text/plain");
        Renderer.Kind kind = RENDERED.get(name);
        if (kind != null) {
            Api.text(context, type, renderer.render(entry, kind).text());
        } else if (name.equals(SUMMARY)) {
            Api.json(context, entry.summary());
        } else {
            context.contentType(type + "; charset=utf-8")
                    .result(Files.newInputStream(entry.folder().path().resolve(name)));
        }
        context.header(Header.CONTENT_DISPOSITION, "attachment; filename*=UTF-8''" + URIUtil.encodePath(name));
    }

    private static String extension(String name) {
        return name.substring(name.lastIndexOf('.') + 1);
    }
}
