package sonde.tests.benchmarks;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import sonde.engine.problem.Inversion;
import sonde.engine.problem.ProblemFiles;
import sonde.engine.results.Results;
import sonde.engine.run.Engine;
import sonde.engine.run.Run;
import sonde.formats.SourceFile;
import sonde.formats.problem.FieldFile;
import sonde.inference.prior.Basis;
import sonde.inference.prior.GaussianField;
import sonde.storage.RunFolder;

/** Runs the synthetic cases in this process, from the root of a checkout, in a scratch folder that is removed afterwards. */
final class Cases implements AutoCloseable {
    private final Path scratch = Files.createTempDirectory("sonde-benchmark");
    private final Engine engine;
    private int runs;

    Cases() throws IOException {
        this(2);
    }

    Cases(int threads) throws IOException {
        this.engine = new Engine(threads);
    }

    static Path folder(String name) {
        return Stream.of(Path.of("examples", name), Path.of("tests/cases", name), PublicData.of(name))
                .filter(Files::isDirectory)
                .findFirst()
                .orElseThrow(() -> new IllegalArgumentException("there is no case " + name));
    }

    static Basis basis(Inversion inversion) {
        return ((GaussianField) inversion.field().prior()).basis();
    }

    static Inversion prepare(String name, String... overrides) {
        return Inversion.prepare(new ProblemFiles(folder(name), Optional.empty(), List.of(overrides)));
    }

    /** The property that made a case's data. */
    static double[] truth(String name, Inversion inversion) {
        return FieldFile.read(
                SourceFile.read(folder(name).resolve("truth.csv")),
                inversion.problem().experiment().grid(),
                warning -> {});
    }

    Path freshFolder() {
        return scratch.resolve("run-" + ++runs);
    }

    Results run(String name, String... overrides) {
        System.err.println("running " + name + " " + String.join(" ", overrides));
        return run(prepare(name, overrides));
    }

    Results run(Inversion inversion) {
        return run(inversion, freshFolder());
    }

    Results run(Inversion inversion, Path folder) {
        AtomicReference<Results> results = new AtomicReference<>();
        try (Run run = Run.create(new RunFolder(folder), inversion, 0)) {
            run.execute(engine, snapshot -> {}, results::set);
        }
        return Objects.requireNonNull(results.get());
    }

    @Override
    public void close() throws IOException {
        engine.close();
        try (Stream<Path> files = Files.walk(scratch)) {
            for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
                Files.delete(file);
            }
        }
    }
}
