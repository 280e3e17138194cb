package sonde.ops.cli;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import sonde.engine.run.Engine;
import sonde.engine.run.Update;
import sonde.storage.RunFolder;
import sonde.storage.Staging;

/** {@code sonde update}. */
@Command(name = "update", description = "Invert a run's data and some more, starting from what the run has learnt.")
final class UpdateCommand implements Callable<Integer> {
    @Parameters(paramLabel = "RUN", description = "The run folder. It is not changed.")
    private Path run;

    @Option(
            names = "--data",
            required = true,
            paramLabel = "FILE",
            description = "The further data, in the columns of the run's own.")
    private @Nullable Path data;

    @Option(
            names = "--out",
            required = true,
            paramLabel = "NEW",
            description = "A new or empty folder for the new run.")
    private @Nullable Path out;

    @Option(
            names = "--set",
            paramLabel = "KEY=VALUE",
            description = "Use this in place of a key, as in model.matrix=all-rows.csv. Repeatable.")
    private List<String> overrides = new ArrayList<>();

    @Mixin
    private DatasetOption dataset;

    @Mixin
    private ForegroundRunner runner;

    private final Terminal terminal;

    UpdateCommand(Terminal terminal) {
        this.terminal = terminal;
    }

    @Override
    public Integer call() throws IOException {
        RunFolder folder = new RunFolder(Objects.requireNonNull(out));
        Staging.requireVacant(folder);
        Update update = new Update(new RunFolder(run), Objects.requireNonNull(data), dataset.name(), overrides);
        try (Engine engine = runner.engine()) {
            return runner.run(terminal, engine, watchdog -> update.create(folder, watchdog));
        }
    }
}
