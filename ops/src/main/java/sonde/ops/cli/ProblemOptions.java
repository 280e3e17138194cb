package sonde.ops.cli;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import sonde.engine.problem.ProblemFiles;
import sonde.formats.InputException;
import sonde.protocol.Inputs;

/** The arguments that name a problem and amend it. */
final class ProblemOptions {
    private static final int MAX_STANDARD_INPUT_BYTES = 16 << 20;

    @Parameters(index = "0", paramLabel = "PROBLEM", description = "The problem file, or - for standard input.")
    private Path problem;

    @Option(names = "--data", paramLabel = "FILE", description = "Use this in place of the problem's data file.")
    private @Nullable Path data;

    @Option(
            names = "--set",
            paramLabel = "KEY=VALUE",
            description = "Use this in place of a key, as in stop.ess=4000. Repeatable.")
    private List<String> overrides = new ArrayList<>();

    Path problem() {
        return isStandardInput() ? Path.of("problem.toml") : problem;
    }

    private boolean isStandardInput() {
        return problem.toString().equals("-");
    }

    ProblemFiles files(@Nullable Long seed) {
        return new ProblemFiles(
                problem,
                Optional.ofNullable(data),
                Stream.concat(overrides.stream(), Stream.ofNullable(seed).map(value -> "sampler.seed=" + value))
                        .toList(),
                Optional.empty(),
                isStandardInput() ? Map.of("problem", standardInput()) : Map.of());
    }

    /** Its name has no folder, so the paths in it are taken from the working folder. */
    private static Inputs.File standardInput() {
        String name = "standard input";
        try {
            byte[] content = System.in.readNBytes(MAX_STANDARD_INPUT_BYTES);
            if (System.in.read() >= 0) {
                throw new InputException(name, "this is more than 16 MB, which is too long for a problem file");
            }
            return new Inputs.File(name, content);
        } catch (IOException e) {
            throw new InputException(name, "it cannot be read: " + e.getMessage());
        }
    }
}
