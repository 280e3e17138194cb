package sonde.ops.cli;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import sonde.engine.results.RunView;
import sonde.engine.results.Score;
import sonde.inference.Figures;
import sonde.storage.RunFolder;

/** {@code sonde score}. */
@Command(name = "score", description = "Print a run's errors and coverage against a known field.")
final class ScoreCommand implements Callable<Integer> {
    @Parameters(paramLabel = "RUN", description = "The run folder.")
    private Path run;

    @Option(
            names = "--truth",
            required = true,
            paramLabel = "FILE",
            description = "The known field: coordinates and value, a row for each cell.")
    private @Nullable Path truth;

    @Option(
            names = "--column",
            paramLabel = "NAME",
            description = "The file's column of values (default: value, or a run's q50).")
    private @Nullable String column;

    @Option(names = "--json", description = "Print JSON.")
    private boolean json;

    @Mixin
    private FieldOption field;

    private final Terminal terminal;

    ScoreCommand(Terminal terminal) {
        this.terminal = terminal;
    }

    @Override
    public Integer call() throws IOException {
        try (RunView view = RunView.open(new RunFolder(run), field::pick)) {
            terminal.present(
                    Score.report(view, Objects.requireNonNull(truth), Optional.ofNullable(column)),
                    json,
                    ScoreCommand::text);
            view.damage().ifPresent(terminal::warn);
        }
        return ExitStatus.DONE;
    }

    private static String text(JsonNode report) {
        StringBuilder text = new StringBuilder();
        for (Map.Entry<String, JsonNode> entry : report.properties()) {
            JsonNode value = entry.getValue();
            if (!value.isArray()) {
                text.append(String.format(
                                Locale.ROOT,
                                "%-23s%s",
                                entry.getKey(),
                                value.isDouble() ? Figures.brief(value.asDouble()) : value.asText("undefined")))
                        .append('\n');
            }
        }
        return text.toString();
    }
}
