package sonde.tests.benchmarks;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import sonde.api.Differentiable;
import sonde.api.FieldBlock;
import sonde.api.ForwardModel;
import sonde.api.GradientBlock;
import sonde.api.ModelOutage;
import sonde.engine.problem.Models;
import sonde.engine.problem.ProblemFiles;
import sonde.inference.diagnostics.Sample;
import sonde.inference.posterior.Sensitivities;

/**
 * Prints as JSON a model's predictions, and the processor's seconds that they and their derivatives take, for
 * benchmarks/peers/solvers.py. It takes a problem, and a file with each cell's value on a line.
 */
public final class SolverTimes {
    private static final int REPEATS = 300;
    private static final int JACOBIANS = 20;

    private SolverTimes() {}

    private interface Work {
        void run() throws ModelOutage;
    }

    public static void main(String[] arguments) throws IOException, ModelOutage {
        ForwardModel model = Models.prepare(
                        new ProblemFiles(Path.of(arguments[0]), Optional.empty(), List.of())
                                .open()
                                .outline()
                                .models()
                                .get(0),
                        warning -> {})
                .get();
        double[] values = Files.readAllLines(Path.of(arguments[1])).stream()
                .mapToDouble(Double::parseDouble)
                .toArray();
        FieldBlock field = new FieldBlock(1, values, Map.of());
        double[] predictions = new double[model.outputs()];
        GradientBlock gradient = new GradientBlock(new double[values.length], Map.of());
        GradientBlock rows = new GradientBlock(new double[values.length * Sensitivities.LANES], Map.of());
        double both = medianSeconds(REPEATS, () -> {
            model.solve(field, predictions);
            Arrays.fill(gradient.values(), 0);
            ((Differentiable) model).gradient(field, predictions, gradient);
        });
        double solve = medianSeconds(REPEATS / 2, () -> model.solve(field, predictions));
        double jacobian =
                medianSeconds(JACOBIANS, () -> ((Sensitivities) model).jacobian(field, rows, (outputs, batch) -> {}));
        System.out.println(new ObjectMapper()
                .valueToTree(Map.of("predictions", predictions, "solve", solve, "both", both, "jacobian", jacobian))
                .toString());
    }

    /** Of the later half, since the first is spent compiling. */
    private static double medianSeconds(int repeats, Work work) throws ModelOutage {
        double[] seconds = new double[repeats];
        for (int k = 0; k < repeats; k++) {
            long start = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();
            work.run();
            seconds[k] = (ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime() - start) / 1e9;
        }
        return Sample.of(Arrays.copyOfRange(seconds, repeats / 2, repeats)).quantile(0.5);
    }
}
