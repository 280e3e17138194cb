package sonde.ops.cli;

import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;
import sonde.engine.RunView;
import sonde.ops.report.Report;
import sonde.storage.RunFolder;

/** {@code sonde report}. */
@Command(name = "report", description = "Write a run's report.html again, from its draws as they stand.")
final class ReportCommand implements Callable<Integer> {
    @Parameters(paramLabel = "RUN", description = "The run folder.")
    private Path run;

    private final Terminal terminal;

    ReportCommand(Terminal terminal) {
        this.terminal = terminal;
    }

    @Override
    public Integer call() throws IOException {
        RunFolder folder = new RunFolder(run);
        try (RunView view = RunView.open(folder)) {
            Report.write(folder, view.results());
        }
        terminal.show(run.resolve(Report.FILE) + "\n");
        return Exit.DONE;
    }
}
