package sonde.ops.cli;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import sonde.engine.problem.Simulation;
import sonde.formats.InputException;

/** {@code sonde simulate}. */
@Command(name = "simulate", description = "Print the problem's data as CSV, with their predictions for a given field.")
final class SimulateCommand implements Callable<Integer> {
    @Mixin
    private ProblemOptions problem;

    @Option(
            names = "--field",
            required = true,
            paramLabel = "FILE",
            description =
                    "A row for each cell: its coordinates and the property as 'value'. Repeat it for a model of several fields.")
    private List<Path> fields = new ArrayList<>();

    @Option(
            names = "--column",
            paramLabel = "NAME",
            description = "The file's column of values (default: value, or a run's q50).")
    private @Nullable String column;

    @Option(
            names = "--noise",
            paramLabel = "SD",
            description = "Make synthetic data: the predictions plus Gaussian noise of this sd.")
    private @Nullable Double noise;

    @Option(names = "--seed", paramLabel = "N", description = "Seed the noise with this in place of sampler.seed.")
    private @Nullable Long seed;

    @Mixin
    private DatasetOption dataset;

    private final Terminal terminal;

    SimulateCommand(Terminal terminal) {
        this.terminal = terminal;
    }

    @Override
    public Integer call() throws IOException {

        if (noise != null && !(noise >= 0 && Double.isFinite(noise))) {
            throw new InputException("--noise " + noise, "give a standard deviation, of zero or more");
        }
        Simulation.write(
                problem.files(seed),
                dataset.name(),
                fields,
                Optional.ofNullable(column),
                noise == null ? OptionalDouble.empty() : OptionalDouble.of(noise),
                terminal.out(),
                terminal::warn);
        return ExitStatus.DONE;
    }
}
