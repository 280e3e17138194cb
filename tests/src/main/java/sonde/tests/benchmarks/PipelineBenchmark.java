package sonde.tests.benchmarks;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import sonde.actors.RunPlan;
import sonde.api.ModelOutage;
import sonde.engine.results.Results;
import sonde.inference.Figures;
import sonde.inference.SamplingFailure;
import sonde.inference.diagnostics.Sample;
import sonde.inference.sampling.ChainBlock;
import sonde.inference.sampling.Work;

/**
 * The steps a second of a whole run, with its actors, store, checkpoints and convergence checks, against the same sampler
 * in a bare loop on two threads that keeps nothing. The two take turns, since machines are noisy.
 */
public final class PipelineBenchmark {
    private static final int THREADS = 2;
    private static final int TURNS = 3;

    private PipelineBenchmark() {}

    public static void main(String[] arguments) throws IOException {
        List<String> lines = new ArrayList<>();
        try (Cases cases = new Cases()) {
            lines.add(compare(cases, "diffusion-sin", 20_000));
            lines.add(compare(cases, "seismic", 1500));
        }
        System.out.println(
                "| Case | Steps a chain | Run, draws/s | Bare loop, draws/s | Ratio in each turn |\n|---|---|---|---|---|");
        lines.forEach(System.out::println);
    }

    private static String compare(Cases cases, String name, int steps) {
        double[] actors = new double[TURNS];
        double[] bare = new double[TURNS];
        // The turn before the first is for the compiler.
        for (int turn = -1; turn < TURNS; turn++) {
            Results results = cases.run(name, "stop.steps=" + steps);
            double draws = (double) steps * results.snapshot().chains();
            actors[Math.max(turn, 0)] =
                    draws / results.snapshot().checkpoint().tally().samplingSeconds();
            bare[Math.max(turn, 0)] = draws / secondsInBareLoop(results, steps);
        }
        return "| `" + name + "` | " + Figures.count(steps) + " | "
                + Figures.count((long) Sample.of(actors).quantile(0.5)) + " | "
                + Figures.count((long) Sample.of(bare).quantile(0.5)) + " | "
                + IntStream.range(0, TURNS)
                        .mapToObj(turn -> Figures.rounded(actors[turn] / bare[turn], 2))
                        .collect(Collectors.joining(", "))
                + " |";
    }

    private static double secondsInBareLoop(Results results, int steps) {
        RunPlan plan = results.inversion().plan();
        Work.Walk walk =
                (Work.Walk) plan.method().next(results.snapshot().checkpoint().method());
        int lanes = plan.setting().chains() / THREADS;
        long start = System.nanoTime();
        IntStream.range(0, THREADS)
                .mapToObj(block -> CompletableFuture.runAsync(
                        () -> loop(
                                plan,
                                new ChainBlock(
                                        walk.kernel(),
                                        plan.setting().layout(),
                                        block * lanes,
                                        Arrays.copyOfRange(walk.starts(), block * lanes, (block + 1) * lanes),
                                        0),
                                steps),
                        task -> new Thread(task).start()))
                .toList()
                .forEach(CompletableFuture::join);
        return (System.nanoTime() - start) / 1e9;
    }

    private static void loop(RunPlan plan, ChainBlock block, int steps) {
        try {
            new BareChains(plan.setting(), block.chains().lanes()).walk(block, steps, () -> {});
        } catch (ModelOutage e) {
            throw new SamplingFailure(e);
        }
    }
}
