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
import sonde.api.FieldBlock;
import sonde.api.ForwardModel;
import sonde.api.ModelOutage;
import sonde.formats.InputException;
import sonde.formats.SourceFile;
import sonde.formats.problem.Experiment;
import sonde.formats.problem.FieldFile;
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
     * @param column that of the field's values, if the user names one
     * @param noise if given, the observed column becomes the predictions plus Gaussian noise of this sd
     */
    public static void write(
            ProblemFiles files,
            Path field,
            Optional<String> column,
            OptionalDouble noise,
            Writer out,
            Consumer<Warning> warnings)
            throws IOException {
        Experiment experiment = files.open().experiment();
        Footprint.requireRoomForModel(experiment);
        ForwardModel model = Models.prepare(experiment, warning -> {
                    if (ABOUT_THE_MODEL.contains(warning.code())) {
                        warnings.accept(warning);
                    }
                })
                .get();
        experiment.warnings().forEach(warnings);
        experiment.data().table().skippedLines().forEach(warnings);
        double[] values =
                FieldFile.read(SourceFile.readTable(field), experiment.domain(), experiment.active(), column, warnings);
        double[] predicted = new double[model.outputs()];
        try {
            model.solve(
                    new FieldBlock(
                            1, values, experiment.scalars().stream().collect(Collectors.toMap(Parameter::name, scalar ->
                                    new double[] {scalar.prior().median()}))),
                    predicted);
        } catch (ModelOutage e) {
            throw new SamplingFailure(e);
        }
        if (!Arrays.stream(predicted).allMatch(Double::isFinite)) {
            throw new InputException(
                    field.toString(),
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
}
