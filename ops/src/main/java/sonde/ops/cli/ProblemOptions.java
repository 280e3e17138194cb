package sonde.ops.cli;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import sonde.engine.ProblemFiles;

/** The arguments that name a problem and amend it. */
final class ProblemOptions {
    @Parameters(index = "0", paramLabel = "PROBLEM", description = "The problem file.")
    private Path problem;

    @Option(names = "--data", paramLabel = "FILE", description = "Use this in place of the problem's data file.")
    private @Nullable Path data;

    @Option(
            names = "--set",
            paramLabel = "KEY=VALUE",
            description = "Use this in place of a key, as in stop.ess=4000. Repeatable.")
    private List<String> overrides = new ArrayList<>();

    Path problem() {
        return problem;
    }

    ProblemFiles files(@Nullable Long seed) {
        return new ProblemFiles(
                problem,
                Optional.ofNullable(data),
                Stream.concat(overrides.stream(), Stream.ofNullable(seed).map(value -> "sampler.seed=" + value))
                        .toList());
    }
}
