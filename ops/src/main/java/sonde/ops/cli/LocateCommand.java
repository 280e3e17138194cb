package sonde.ops.cli;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import sonde.engine.results.Catalogue;
import sonde.engine.results.Locator;
import sonde.engine.results.RunView;
import sonde.engine.results.Summary;
import sonde.storage.RunFolder;

/** {@code sonde locate}. */
@Command(
        name = "locate",
        description = "Print new events as in events.csv, with the run's uncertainty in velocity and station terms.")
final class LocateCommand implements Callable<Integer> {
    @Parameters(paramLabel = "RUN", description = "The folder of a run of the earthquakes model.")
    private Path run;

    @Option(names = "--data", required = true, paramLabel = "FILE", description = "The new events' picks.")
    private @Nullable Path data;

    @Option(names = "--quakeml", description = "Print QuakeML.")
    private boolean quakeMl;

    private final Terminal terminal;

    LocateCommand(Terminal terminal) {
        this.terminal = terminal;
    }

    @Override
    public Integer call() throws IOException {
        try (RunView view = RunView.open(new RunFolder(run))) {
            Catalogue found = Locator.locate(view, Objects.requireNonNull(data), terminal::warn);
            if (quakeMl) {
                found.writeQuakeMl(terminal.out());
            } else {
                found.writeEvents(terminal.out());
            }
            found.onBounds().ifPresent(terminal::warn);
            // Working the diagnostics out again would take longer than the events.
            if (!Summary.current(view.store().folder()).path("converged").asBoolean()) {
                view.caveat().ifPresent(terminal::warn);
            }
        }
        return ExitStatus.DONE;
    }
}
