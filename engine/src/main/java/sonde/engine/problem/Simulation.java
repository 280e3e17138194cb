package sonde.engine.problem;

import java.io.IOException;
import java.io.Writer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import sonde.api.FieldBlock;
import sonde.api.ForwardModel;
import sonde.api.ModelOutage;
import sonde.formats.InputException;
import sonde.formats.SourceFile;
import sonde.formats.problem.Experiment;
import sonde.formats.problem.FieldFile;
import sonde.formats.problem.ModelUse;
import sonde.formats.problem.Outline;
import sonde.formats.problem.Sampling;
import sonde.formats.results.Column;
import sonde.formats.results.ResultTables;
import sonde.formats.table.Table;
import sonde.inference.Figures;
import sonde.inference.RandomStream;
import sonde.inference.SamplingFailure;
import sonde.inference.Warning;
import sonde.inference.posterior.Parameter;

/** Predicts a problem's data for a known field. It needs nothing of the prior. */
public final class Simulation {
    /** A model's other warnings are about the observations, which are not used here. */
    private static final Set<String> ABOUT_THE_MODEL =
            Set.of(Table.SKIPPED_LINES, "doubtful_column", "distorted_cells", "partial_recharge", "missing_values");

    private Simulation() {}

    /**
     * Writes the data with a {@code predicted} column. An inferred scalar is taken at its prior's median.
     *
     * @param fields a file for each field that the model takes, in its order
     * @param column that of the field's values, if the user names one
     * @param noise if given, the observed column becomes the predictions plus Gaussian noise of this sd
     */
    public static void write(
            ProblemFiles files,
            Optional<String> dataset,
            List<Path> fields,
            Optional<String> column,
            OptionalDouble noise,
            Writer out,
            Consumer<Warning> warnings)
            throws IOException {
        Outline outline = files.open().outline();
        Experiment experiment = outline.dataset(dataset);
        ModelUse use = outline.modelOf(experiment);
        if (experiment.locals().blocks().stream()
                .flatMap(block -> block.coordinates().stream())
                .anyMatch(one -> one.prior().inferred())) {
            throw experiment
                    .settings()
                    .bad(
                            "model.shots",
                            "to simulate picks, give every event's place and origin_time in the file that model.shots names");
        }
        Footprint.requireRoomForModel(experiment);
        ForwardModel model = Models.prepare(use, warning -> {
                    if (ABOUT_THE_MODEL.contains(warning.code())) {
                        warnings.accept(warning);
                    }
                })
                .get();
        experiment.warnings().forEach(warnings);
        experiment.data().table().skippedLines().forEach(warnings);
        double[] values = cells(use, fields, column, warnings);
        double[] all = new double[model.outputs()];
        try {
            model.solve(
                    new FieldBlock(
                            1, values, experiment.scalars().stream().collect(Collectors.toMap(Parameter::name, scalar ->
                                    new double[] {scalar.prior().median()}))),
                    all);
        } catch (ModelOutage e) {
            throw new SamplingFailure(e);
        }
        int first = use.datasets().stream()
                .takeWhile(other -> !other.dataName().equals(experiment.dataName()))
                .mapToInt(other -> other.data().rows())
                .sum();
        double[] predicted =
                Arrays.copyOfRange(all, first, first + experiment.data().rows());
        if (!Arrays.stream(predicted).allMatch(Double::isFinite)) {
            throw new InputException(
                    fields.get(0).toString(),
                    "the model cannot solve this field, whose least value is "
                            + Figures.full(Arrays.stream(values).min().orElseThrow()) + "; give the "
                            + experiment.model().property()
                            + " itself, not its logarithm");
        }
        List<Column> columns = new ArrayList<>();
        noise.ifPresent(sd -> {
            RandomStream random =
                    new RandomStream(Sampling.seedOf(experiment.settings()), RandomStream.Purpose.RESULTS, 1);
            columns.add(new Column(
                    experiment.model().observedColumn(),
                    Arrays.stream(predicted)
                            .map(value -> value + sd * random.normal())
                            .toArray()));
        });
        columns.add(new Column("predicted", predicted));
        ResultTables.byDatum(out, experiment.data(), columns);
    }

    private static double[] cells(ModelUse use, List<Path> files, Optional<String> column, Consumer<Warning> warnings) {
        if (files.size() != use.fields().size()) {
            throw new InputException(
                    "--field",
                    "give a file for each field that the model takes, in this order: "
                            + use.fields().stream().map(Experiment::property).collect(Collectors.joining(", ")));
        }
        return IntStream.range(0, files.size())
                .mapToObj(k -> FieldFile.read(
                        SourceFile.readTable(files.get(k)),
                        use.fields().get(k).domain(),
                        use.fields().get(k).active(),
                        column,
                        warnings))
                .flatMapToDouble(Arrays::stream)
                .toArray();
    }
}
