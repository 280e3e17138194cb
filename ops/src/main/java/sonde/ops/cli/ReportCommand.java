package sonde.ops.cli;

import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;
import sonde.engine.RunView;
import sonde.ops.report.Report;
import sonde.storage.RunFolder;
import sonde.storage.StoredRun;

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
        // A run that ended meanwhile has written its last report, which must not be left replaced by an earlier one.
        if (!write(folder) && hasStopped(folder)) {
            write(folder);
        }
        terminal.show(run.resolve(Report.FILE) + "\n");
        return ExitStatus.DONE;
    }

    /** Returns whether the report is that of a run that has stopped. */
    private static boolean write(RunFolder folder) {
        try (RunView view = RunView.open(folder)) {
            Report.write(folder, view.results());
            return view.store().checkpoint().stopReason().isPresent();
        }
    }

    private static boolean hasStopped(RunFolder folder) {
        try (StoredRun store = StoredRun.read(folder)) {
            return store.checkpoint().stopReason().isPresent();
        }
    }
}
