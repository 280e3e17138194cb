package sonde.tests.benchmarks;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.engine.problem.Inversion;
import sonde.engine.problem.ProblemFiles;
import sonde.engine.results.Results;
import sonde.engine.results.Score;
import sonde.engine.run.Engine;
import sonde.engine.run.Run;
import sonde.formats.SourceFile;
import sonde.formats.problem.FieldFile;
import sonde.inference.diagnostics.Draws;
import sonde.inference.method.pickle.PickleState;
import sonde.storage.RunFolder;

/** Runs the Hanford Site's problems in this process, and compares their fields with the truth. */
record Aquifers(Cases cases, Engine engine) {
    static final Path SITE = PublicData.of("hanford");

    /** The scheme that made the site's heads, and that the paper uses. */
    static final String SCHEME = "model.scheme=two-point";

    /**
     * A run beside its truth.
     *
     * @param milliseconds of processor time for each draw, while sampling
     */
    record Scored(Results results, Score score, double milliseconds) {
        JsonNode pickle() {
            return results.summary().path("pickle");
        }

        /** The score of the mode that the run found first. */
        Score ofMode() {
            double[] mode = new PickleState(results.snapshot().checkpoint().method())
                    .mode()
                    .orElseThrow();
            double[] latent = Arrays.stream(results.fieldsOf(new double[][] {mode})[0])
                    .map(Math::log)
                    .toArray();
            return new Score(
                    score.truth(),
                    latent,
                    Arrays.stream(latent).map(value -> Double.NaN).toArray(),
                    score.active(),
                    score.judged());
        }

        /** One coordinate's draws, in the order that they were made. */
        double[] coordinate(int row) {
            Draws draws = results.draws();
            return IntStream.range(0, draws.count())
                    .mapToDouble(k -> draws.value(k % draws.chains(), k / draws.chains(), row))
                    .toArray();
        }
    }

    static Scored scored(Results results, String truth, double milliseconds) {
        return new Scored(
                results,
                Score.of(
                        results,
                        FieldFile.read(
                                SourceFile.read(SITE.resolve(truth)),
                                results.inversion().problem().experiment().domain(),
                                warning -> {})),
                milliseconds);
    }

    Scored run(String problem, String truth, String... overrides) {
        System.err.println("running " + problem + " " + String.join(" ", overrides));
        AtomicReference<Results> results = new AtomicReference<>();
        // The processor's time at the last checkpoint before any draws, and at the last of all.
        AtomicLongArray clock = new AtomicLongArray(2);
        try (Run run = Run.create(
                new RunFolder(cases.freshFolder()),
                Inversion.prepare(new ProblemFiles(
                        SITE.resolve(problem),
                        Optional.empty(),
                        Stream.concat(Stream.of(SCHEME), Stream.of(overrides)).toList())),
                0)) {
            run.execute(
                    engine,
                    snapshot -> clock.set(
                            snapshot.steps() == 0 ? 0 : 1,
                            ProcessHandle.current()
                                    .info()
                                    .totalCpuDuration()
                                    .orElseThrow()
                                    .toMillis()),
                    results::set);
        }
        Results done = Objects.requireNonNull(results.get());
        return scored(
                done,
                truth,
                (double) (clock.get(1) - clock.get(0)) / done.draws().count());
    }
}
