package sonde.ops.cli;

import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import sonde.engine.results.Summary;
import sonde.storage.RunFolder;

/** {@code sonde status}. */
@Command(name = "status", description = "Show the summary of a run as it stands, also while it is running.")
final class StatusCommand implements Callable<Integer> {
    @Parameters(paramLabel = "RUN", description = "The run folder.")
    private Path run;

    @Option(names = "--json", description = "Print JSON.")
    private boolean json;

    private final Terminal terminal;

    StatusCommand(Terminal terminal) {
        this.terminal = terminal;
    }

    @Override
    public Integer call() throws IOException {

        terminal.present(Summary.current(new RunFolder(run)), json, Texts::summary);
        return ExitStatus.DONE;
    }
}
