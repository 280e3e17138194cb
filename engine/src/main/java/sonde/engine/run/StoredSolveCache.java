package sonde.engine.run;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import sonde.actors.outside.SolveCache;
import sonde.formats.problem.Outline;
import sonde.inference.posterior.Parameter;
import sonde.models.outside.InputFiles;
import sonde.storage.RunStore;

/** Keeps an outside model's answers in the run's store, and its latest failures in a folder for the user. */
final class StoredSolveCache implements SolveCache {
    private static final int MAX_FAILURES = 20;

    private final RunStore store;
    private final List<String> scalars;

    StoredSolveCache(RunStore store, Outline outline) {
        this.store = store;
        this.scalars = outline.scalars().stream().map(Parameter::name).toList();
    }

    @Override
    public Optional<double[]> find(byte[] key) {
        return store.solve(key);
    }

    @Override
    public void keep(byte[] key, double[] values) {
        store.keepSolve(key, values);
    }

    /** In the form in which a command gets them, so that the user can try it by hand. */
    @Override
    public synchronized Optional<String> keepFailure(double[] input, String cause) {
        Path failures = store.folder().path().resolve("failures");
        Path folder = failures.resolve(HexFormat.of().toHexDigits(Arrays.hashCode(input)));

        try {
            if (!Files.isDirectory(folder)) {
                makeRoom(Files.createDirectories(failures));
            }
            Files.createDirectories(folder);
            InputFiles.write(folder, InputFiles.FIELD, scalars, input);
            Files.write(folder.resolve("error.txt"), (cause + "\n").getBytes(StandardCharsets.UTF_8));
            return Optional.of(folder.toString());
        } catch (IOException e) {
            return Optional.empty(); // the failure itself is still reported
        }
    }

    /** A folder in which the user has put something of their own stays. */
    private static void makeRoom(Path failures) throws IOException {
        List<Path> newestFirst;
        try (Stream<Path> folders = Files.list(failures)) {
            newestFirst = folders.filter(Files::isDirectory)
                    .sorted(Comparator.comparingLong(folder -> -folder.toFile().lastModified()))
                    .toList();
        }
        for (Path old : newestFirst.stream().skip(MAX_FAILURES - 1).toList()) {
            for (String name : List.of(InputFiles.FIELD, InputFiles.PARAMETERS, "error.txt")) {
                Files.deleteIfExists(old.resolve(name));
            }
            old.toFile().delete();
        }
    }
}
