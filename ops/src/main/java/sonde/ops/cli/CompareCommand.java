package sonde.ops.cli;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.OptionalInt;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import sonde.engine.problem.Preflight;
import sonde.engine.results.ModelComparison;
import sonde.formats.InputException;

/** {@code sonde compare}. */
@Command(name = "compare", description = "Print the log evidence and leave-one-out score of runs of the same data.")
final class CompareCommand implements Callable<Integer> {
    private static final List<String> FIGURES = List.of("log_evidence", "elpd_loo", "elpd_difference");

    @Parameters(paramLabel = "RUN", arity = "1..*", description = "The run folders.")
    private List<String> runs = new ArrayList<>();

    @Option(
            names = "--draws",
            paramLabel = "N",
            description =
                    "How many draws of each run to use, at two solves each (default: 4000, or 1000 for a slow model).")
    private @Nullable Integer draws;

    @Option(names = "--json", description = "Print JSON.")
    private boolean json;

    private final Terminal terminal;

    CompareCommand(Terminal terminal) {
        this.terminal = terminal;
    }

    @Override
    public Integer call() throws IOException {
        if (draws != null && draws < 1) {
            throw new InputException("--draws " + draws, "give a positive number");
        }
        ArrayNode entries = ModelComparison.of(runs, draws == null ? OptionalInt.empty() : OptionalInt.of(draws));
        terminal.present(entries, json, this::text);
        terminal.out().flush();
        for (JsonNode entry : entries) {
            Texts.warnings(entry)
                    .forEach(warning ->
                            terminal.warn(Preflight.about(entry.path("run").asText(), warning)));
        }
        return ExitStatus.DONE;
    }

    private String text(JsonNode entries) {
        String row = "%-" + runs.stream().mapToInt(String::length).reduce(3, Math::max) + "s  %22s  %22s  %22s\n";
        StringBuilder text = new StringBuilder(String.format(
                Locale.ROOT,
                row,
                Stream.concat(Stream.of("run"), FIGURES.stream()).toArray()));
        for (JsonNode entry : entries) {
            text.append(String.format(
                    Locale.ROOT,
                    row,
                    Stream.concat(
                                    Stream.of(entry.path("run").asText()),
                                    FIGURES.stream().map(name -> figure(entry, name)))
                            .toArray()));
        }
        return text.toString();
    }

    private static String figure(JsonNode entry, String name) {
        return entry.path(name).isNumber()
                ? String.format(
                        Locale.ROOT,
                        "%.2f ± %.2f",
                        entry.path(name).asDouble(),
                        entry.path(name + "_error").asDouble(Double.NaN))
                : "none";
    }
}
