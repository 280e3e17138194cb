package sonde.ops.cli;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import sonde.engine.results.RunView;
import sonde.storage.RunFolder;

/** {@code sonde predict}. */
@Command(name = "predict", description = "Print a run's predictions at new places, as in predictions.csv.")
final class PredictCommand implements Callable<Integer> {
    @Parameters(paramLabel = "RUN", description = "The run folder.")
    private Path run;

    @Option(
            names = "--data",
            required = true,
            paramLabel = "FILE",
            description = "The places, in the columns of the problem's data.")
    private @Nullable Path data;

    @Mixin
    private DatasetOption dataset;

    private final Terminal terminal;

    PredictCommand(Terminal terminal) {
        this.terminal = terminal;
    }

    @Override
    public Integer call() throws IOException {

        try (RunView view = RunView.open(new RunFolder(run), whole -> whole.ofDataset(dataset.name()))) {
            view.predict(Objects.requireNonNull(data), terminal.out(), terminal::warn);
            view.caveat().ifPresent(terminal::warn);
        }
        return ExitStatus.DONE;
    }
}
