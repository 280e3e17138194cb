package sonde.ops.cli;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import sonde.engine.run.Engine;
import sonde.engine.run.Run;
import sonde.storage.RunFolder;

/** {@code sonde resume}. */
@Command(name = "resume", description = "Continue an interrupted run, or extend a finished one.")
final class ResumeCommand implements Callable<Integer> {
    @Parameters(paramLabel = "RUN", description = "The run folder.")
    private Path run;

    @Option(
            names = "--set",
            paramLabel = "KEY=VALUE",
            description = "Change a key under [stop], as in stop.ess=4000. Repeatable.")
    private List<String> overrides = new ArrayList<>();

    @Option(
            names = "--model-files",
            paramLabel = "FOLDER",
            description = "Take an outside model's files again from this folder, after mending them.")
    private @Nullable Path modelFiles;

    @Mixin
    private ForegroundRunner runner;

    private final Terminal terminal;

    ResumeCommand(Terminal terminal) {
        this.terminal = terminal;
    }

    @Override
    public Integer call() throws IOException {

        try (Engine engine = runner.engine()) {
            return runner.run(
                    terminal,
                    engine,
                    watchdog -> Run.resume(new RunFolder(run), overrides, Optional.ofNullable(modelFiles), watchdog));
        }
    }
}
