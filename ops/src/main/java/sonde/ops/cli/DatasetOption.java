package sonde.ops.cli;

import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The option that picks one of a problem's named data sets. */
final class DatasetOption {
    @Option(
            names = "--dataset",
            paramLabel = "NAME",
            description = "Which of the problem's [datasets.NAME], if it has several.")
    private @Nullable String name;

    Optional<String> name() {
        return Optional.ofNullable(name);
    }
}
