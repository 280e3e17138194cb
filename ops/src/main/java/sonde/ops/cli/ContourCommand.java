package sonde.ops.cli;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import sonde.engine.results.Results;
import sonde.engine.results.RunView;
import sonde.formats.InputException;
import sonde.formats.problem.Experiment;
import sonde.inference.field.Axis;
import sonde.inference.field.Grid;
import sonde.ops.report.ContourDepths;
import sonde.storage.RunFolder;

/** {@code sonde contour}. */
@Command(name = "contour", description = "Print the depth at which the property first passes a value, with its band.")
final class ContourCommand implements Callable<Integer> {
    private static final int MAX_DRAWS = 4000;
    private static final int MIN_DRAWS = 40;
    /** The fields that are held at once have at most this many values in all. */
    private static final int MAX_VALUES = 1 << 24;

    @Parameters(paramLabel = "RUN", description = "The run folder.")
    private Path run;

    @Option(names = "--value", required = true, paramLabel = "V", description = "The value, in the property's units.")
    private double value;

    @Option(
            names = "--crossing",
            paramLabel = "WAY",
            description = "Count only where the property is rising or falling with depth (default: any).")
    private String crossing = "any";

    @Mixin
    private FieldOption field;

    private final Terminal terminal;

    ContourCommand(Terminal terminal) {
        this.terminal = terminal;
    }

    @Override
    public Integer call() throws IOException {
        if (!Double.isFinite(value)) {
            throw new InputException("--value " + value, "give a finite number");
        }
        ContourDepths.Crossing way = Arrays.stream(ContourDepths.Crossing.values())
                .filter(known -> known.name().equalsIgnoreCase(crossing))
                .findAny()
                .orElseThrow(() -> new InputException("--crossing " + crossing, "give one of any, rising, falling"));
        try (RunView view = RunView.open(new RunFolder(run), field::pick)) {
            Experiment experiment = view.inversion().problem().experiment();
            if (!(experiment.domain() instanceof Grid grid
                    && grid.axes().stream().anyMatch(ContourCommand::isDepth))) {
                throw new InputException(run.toString(), "this needs a grid with two or more cells along z");
            }
            Results results = view.results();
            if (!results.hasDraws()) {
                throw new InputException(
                        run.toString(), "the run has no draws yet; wait for its warm-up to end, or resume it");
            }
            int draws = Math.min(Math.max(MAX_VALUES / grid.count(), MIN_DRAWS), MAX_DRAWS);
            new ContourDepths(grid, experiment.active(), value, way)
                    .write(terminal.out(), results.fieldsOf(results.draws().spread(0, draws)));
            view.caveat().ifPresent(terminal::warn);
        }
        return ExitStatus.DONE;
    }

    private static boolean isDepth(Axis axis) {
        return axis.name().equals("z") && axis.cells() > 1;
    }
}
