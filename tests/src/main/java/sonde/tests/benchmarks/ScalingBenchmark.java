package sonde.tests.benchmarks;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.engine.problem.Inversion;
import sonde.inference.Figures;
import sonde.protocol.Tally;

/** How the time of a run changes with the threads, and with ten times the data, the cells, the modes and the steps. The JVM is hot. */
public final class ScalingBenchmark {
    private static final String CASE = "diffusion-sin";
    private static final int TURNS = 3;

    private ScalingBenchmark() {}

    public static void main(String[] arguments) throws IOException {
        try (Cases one = new Cases(1);
                Cases two = new Cases(2)) {
            System.out.println("| Case | Two threads against one, in each turn |\n|---|---|");
            threads(one, two, CASE, 10_000);
            threads(one, two, "seismic", 600);
            growth(two);
        }
    }

    private static void threads(Cases one, Cases two, String name, int steps) {
        ToDoubleFunction<Cases> seconds = cases -> cases.run(name, "stop.steps=" + steps)
                .snapshot()
                .checkpoint()
                .tally()
                .samplingSeconds();
        // The first turn is for the compiler.
        double[] ratios = IntStream.rangeClosed(0, TURNS)
                .mapToDouble(turn -> seconds.applyAsDouble(one) / seconds.applyAsDouble(two))
                .toArray();
        System.out.println("| `" + name + "` | "
                + Arrays.stream(ratios)
                        .skip(1)
                        .mapToObj(ratio -> Figures.rounded(ratio, 3))
                        .collect(Collectors.joining(", "))
                + " |");
    }

    private static void growth(Cases cases) throws IOException {
        List<String> lines = Files.readAllLines(Cases.folder(CASE).resolve("observations.csv"));
        Path more = Files.write(
                cases.freshFolder(),
                Stream.concat(
                                Stream.of(lines.get(0)),
                                Collections.nCopies(10, lines.subList(1, lines.size())).stream()
                                        .flatMap(List::stream))
                        .toList());
        System.out.println(
                "\n| Ten times the | Set-up, s | Warm-up, s | Sampling, s | Results, s | Whole run, against the base |\n|---|---|---|---|---|---|");
        time(cases, "title=compiling");
        double[] base = time(cases, "title=base");
        show("(base)", base, base);
        show("data", time(cases, "data.file=" + more), base);
        show("cells", time(cases, "field.x.cells=1900"), base);
        show("modes", time(cases, "field.modes=80"), base);
        show("steps", time(cases, "stop.steps=20000"), base);
    }

    private static void show(String what, double[] seconds, double[] base) {
        System.out.println(Arrays.stream(seconds)
                        .mapToObj(part -> Figures.rounded(part, 2))
                        .collect(Collectors.joining(" | ", "| " + what + " | ", " | "))
                + Figures.rounded(
                        Arrays.stream(seconds).sum() / Arrays.stream(base).sum(), 2) + " |");
    }

    /** The case's own kernel has no variance in so many modes, so a rougher one is used throughout. */
    private static double[] time(Cases cases, String change) {
        long start = System.nanoTime();
        Inversion inversion = Cases.prepare(
                CASE,
                "prior.kernel=matern32",
                "sampler.method=transport",
                "sampler.warmup=375",
                "stop.steps=2000",
                change);
        double setup = (System.nanoTime() - start) / 1e9;
        Tally tally = cases.run(inversion).snapshot().checkpoint().tally();
        return new double[] {
            setup,
            tally.warmUpSeconds(),
            tally.samplingSeconds(),
            (System.nanoTime() - start) / 1e9 - setup - tally.warmUpSeconds() - tally.samplingSeconds()
        };
    }
}
