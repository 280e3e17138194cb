package sonde.ops.cli;

import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import sonde.engine.problem.Inversion;

/** The option that picks one of a run's named fields. */
final class FieldOption {
    @Option(
            names = "--field",
            paramLabel = "NAME",
            description = "Which of the problem's [fields.NAME], if it has several.")
    private @Nullable String name;

    boolean isGiven() {
        return name != null;
    }

    Inversion pick(Inversion inversion) {
        return inversion.ofField(Optional.ofNullable(name));
    }
}
