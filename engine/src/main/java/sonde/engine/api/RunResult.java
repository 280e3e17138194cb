package sonde.engine.api;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import sonde.engine.results.Results;
import sonde.engine.results.RunView;
import sonde.engine.results.Summary;
import sonde.formats.results.Column;
import sonde.formats.results.Json;
import sonde.storage.RunFolder;

/** A run's draws and results, in memory, as of the checkpoint at which they were read. One thread at a time may use it. */
public final class RunResult {
    private final Results results;
    private final JsonNode summary;

    private RunResult(Results results, JsonNode summary) {
        this.results = results;
        this.summary = summary;
    }

    /** Reads any run, even while another process goes on with it. */
    public static RunResult read(Path folder) {
        RunFolder place = new RunFolder(folder);
        return SondeException.guard(() -> of(place, Summary.current(place)));
    }

    static RunResult of(RunFolder folder, JsonNode summary) {
        try (RunView view = RunView.open(folder)) {
            return new RunResult(view.results(), summary);
        }
    }

    /** The same results, in which {@link #field} and {@link #fields} tell of one of a problem's {@code [fields.NAME]}. */
    public RunResult ofField(String name) {
        return results.byField().stream()
                .filter(each ->
                        each.inversion().problem().experiment().fieldName().equals(name))
                .findAny()
                .map(each -> new RunResult(each, summary))
                .orElseThrow(() -> new IllegalArgumentException("the run has no field called " + name));
    }

    /** Whether the run came to its own end with diagnostics that meet its stop rule. */
    public boolean converged() {
        return summary.path("converged").asBoolean();
    }

    /** The text of {@code summary.json}. */
    public String summaryJson() {
        return Json.write(summary);
    }

    /** As in {@code summary.json}. */
    public List<RunWarning> warnings() {
        return summary.path("warnings")
                .valueStream()
                .map(warning -> new RunWarning(
                        warning.path("code").asText(), warning.path("message").asText()))
                .toList();
    }

    /** What {@link #draws} takes: the inferred parameters, the coordinates from {@code xi.1}, and any of a state from {@code eta.1}. */
    public List<String> names() {
        return rows().mapToObj(results.inversion().layout()::name).toList();
    }

    private IntStream rows() {
        return Arrays.stream(results.inversion().reportedRows());
    }

    /** One of the {@link #names}, by chain and then by draw. There are no draws during warm-up. */
    public double[][] draws(String name) {
        int row = rows().filter(any -> results.inversion().layout().name(any).equals(name))
                .findAny()
                .orElseThrow(() -> new IllegalArgumentException("the run infers no " + name + "; it has " + names()));
        return results.hasDraws()
                ? results.draws().series(row)
                : new double[results.draws().chains()][0];
    }

    /** Up to so many realisations of the property, spread over the draws, each with a value for every cell. */
    public double[][] fields(int most) {
        return results.fieldsOf(requireDraws().draws().spread(0, most));
    }

    /** A column of {@code field.csv}, such as {@code mean} or {@code q05}, by cell. */
    public double[] field(String column) {
        List<Column> columns = requireDraws().field();
        Column found = columns.stream()
                .filter(any -> any.name().equals(column))
                .findAny()
                .orElseThrow(() -> new IllegalArgumentException("there is no column " + column + "; there are "
                        + columns.stream().map(Column::name).toList()));
        return IntStream.range(
                        0, results.inversion().problem().experiment().domain().count())
                .mapToDouble(found.values())
                .toArray();
    }

    private Results requireDraws() {
        if (!results.hasDraws()) {
            throw new IllegalStateException("the run has no draws yet; resume it");
        }
        return results;
    }
}
