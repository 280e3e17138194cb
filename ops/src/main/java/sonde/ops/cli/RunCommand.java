package sonde.ops.cli;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import sonde.engine.problem.Inversion;
import sonde.engine.run.Engine;
import sonde.engine.run.Run;
import sonde.storage.RunFolder;
import sonde.storage.Staging;

/** {@code sonde run}. */
@Command(name = "run", description = "Invert a problem, and write the results to a new folder.")
final class RunCommand implements Callable<Integer> {
    @Mixin
    private ProblemOptions problem;

    @Option(
            names = "--out",
            paramLabel = "RUN",
            description = "A new or empty folder for the run (default: NAME.run, after the problem).")
    private @Nullable Path out;

    @Option(names = "--seed", paramLabel = "N", description = "Use this in place of sampler.seed.")
    private @Nullable Long seed;

    @Mixin
    private ForegroundRunner runner;

    private final Terminal terminal;

    RunCommand(Terminal terminal) {
        this.terminal = terminal;
    }

    @Override
    public Integer call() throws IOException {

        long start = System.nanoTime();
        RunFolder folder = new RunFolder(out != null ? out : freeName());
        Staging.requireVacant(folder);
        try (Engine engine = runner.engine()) {
            return runner.run(terminal, engine, watchdog -> {
                Inversion inversion = Run.prepare(problem.files(seed), watchdog);
                return Run.create(folder, inversion, (System.nanoTime() - start) / 1e9, watchdog);
            });
        }
    }

    /** The problem's name, or its folder's if it is just "problem", numbered if that is taken. */
    private Path freeName() {
        Path file = problem.problem().toAbsolutePath().normalize();
        String stem = String.valueOf(file.getFileName()).replaceFirst("\\.toml$", "");
        Path parent = file.getParent();
        String name = stem.equals("problem") && parent != null && parent.getFileName() != null
                ? parent.getFileName().toString()
                : stem;
        return IntStream.iterate(1, number -> number + 1)
                .mapToObj(number -> Path.of(name + (number == 1 ? "" : "-" + number) + ".run"))
                .filter(path -> !Files.exists(path))
                .findFirst()
                .orElseThrow();
    }
}
