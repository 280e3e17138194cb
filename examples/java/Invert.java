import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import sonde.engine.api.InverseProblem;
import sonde.engine.api.RunResult;
import sonde.engine.api.SondeRun;

/** Builds the problem of problem.toml in code, runs it, and reads the draws. It takes the data file and a new folder. */
public final class Invert {
    public static void main(String[] arguments) throws IOException {
        InverseProblem problem = InverseProblem.of("")
                .model(Gravity.class)
                .set("model.config.depth", 8)
                .set("data.file", "stations.csv")
                .file("stations.csv", Files.readAllBytes(Path.of(arguments[0])))
                .set("field.x", Map.of("from", 0, "to", 100, "cells", 40))
                .set("field.modes", 8)
                .set("prior.variance", 0.2)
                .set("prior.length", "log-uniform(10, 50)")
                .set("prior.median", 1)
                .set("parameters.offset", "normal(0, 0.5)")
                .set("noise.sd", 0.05);

        RunResult result;
        try (SondeRun run = problem.createRun(Path.of(arguments[1]))) {
            result = run.sample(2, progress -> System.err.print(progress.solves() + " solves\r"));
        }

        result.warnings().forEach(System.err::println);
        double[] lengths =
                Arrays.stream(result.draws("length")).flatMapToDouble(Arrays::stream).sorted().toArray();
        System.out.println("converged: " + result.converged());
        System.out.println("median length: " + lengths[lengths.length / 2]);
        System.out.println("mean density in the first cell: " + result.field("mean")[0]);
    }
}
