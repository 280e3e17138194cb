package sonde.ops.cli;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import sonde.engine.results.Results;
import sonde.engine.results.RunView;
import sonde.engine.results.Summary;
import sonde.formats.InputException;
import sonde.formats.SourceFile;
import sonde.formats.problem.Keys;
import sonde.formats.problem.ReportSection;
import sonde.formats.problem.Settings;
import sonde.ops.report.Report;
import sonde.protocol.Inputs;
import sonde.storage.RunFolder;
import sonde.storage.StoredRun;

/** {@code sonde report}. */
@Command(name = "report", description = "Write a run's report.html again, from its draws as they stand.")
final class ReportCommand implements Callable<Integer> {
    @Parameters(paramLabel = "RUN", description = "The run folder.")
    private Path run;

    @Option(
            names = "--set",
            paramLabel = "KEY=VALUE",
            description = "Draw with another key under [report], as in 'report.range=[300,4000]'. Repeatable.")
    private List<String> overrides = new ArrayList<>();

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
    private boolean write(RunFolder folder) {
        try (RunView view = RunView.open(folder)) {
            view.damage().ifPresent(terminal::warn);
            Results results = view.results();
            // The store does not know that a run failed, or why; its last summary does.
            Optional<ObjectNode> failed =
                    Summary.read(folder).filter(summary -> Report.isFailed(summary) && !folder.hasWriter());
            new Report(
                            results,
                            failed.orElseGet(results::summary),
                            options(view.inversion().inputs()))
                    .writeTo(folder);
            return view.store().checkpoint().stopReason().isPresent();
        }
    }

    private Settings options(Inputs inputs) {
        for (String override : overrides) {
            if (!ReportSection.KEYS.contains(Keys.unnamed(Settings.keyOf(override)))) {
                throw new InputException(
                        "--set " + override, "a report can change only " + String.join(", ", ReportSection.KEYS));
            }
        }
        return new Settings(
                new SourceFile(inputs.problem().name(), inputs.problem().content()),
                Stream.concat(inputs.overrides().stream(), overrides.stream()).toList(),
                List.of());
    }

    private static boolean hasStopped(RunFolder folder) {
        try (StoredRun store = StoredRun.read(folder)) {
            return store.checkpoint().stopReason().isPresent();
        }
    }
}
