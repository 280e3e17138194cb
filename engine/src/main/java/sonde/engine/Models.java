package sonde.engine;

import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import sonde.api.ForwardModel;
import sonde.formats.problem.DataSet;
import sonde.formats.problem.Experiment;
import sonde.formats.problem.FileSource;
import sonde.formats.problem.ModelSchema;
import sonde.formats.problem.Settings;
import sonde.formats.table.Table;
import sonde.inference.Warning;
import sonde.inference.field.Domain;
import sonde.inference.field.Grid;
import sonde.inference.lanes.KernelPath;
import sonde.models.ModelProvider;
import sonde.models.Sheet;
import sonde.models.Survey;

/** Joins the models to the problem file, neither of which knows the other. */
final class Models {
    private static final List<ModelProvider> PROVIDERS = ModelProvider.all();

    private Models() {}

    static Experiment read(Settings settings, FileSource files) {
        return Experiment.read(
                settings,
                files,
                PROVIDERS.stream()
                        .map(model -> new ModelSchema(
                                model.kind(),
                                model.property(),
                                model.placeColumns(),
                                model.observedColumn(),
                                model.keys(),
                                model.scalars()))
                        .toList());
    }

    static Supplier<ForwardModel> prepare(Experiment experiment, Consumer<Warning> warnings) {
        return provider(experiment).prepare(new ExperimentSurvey(experiment, warnings), KernelPath.best());
    }

    /** Whether the model is the user's own, which is solved only inside a run or when the user asks. */
    static boolean isOutside(Experiment experiment) {
        return provider(experiment).isOutside();
    }

    private static ModelProvider provider(Experiment experiment) {
        return PROVIDERS.stream()
                .filter(provider -> provider.kind().equals(experiment.model().kind()))
                .findAny()
                .orElseThrow();
    }

    private record ExperimentSurvey(Experiment experiment, Consumer<Warning> warnings) implements Survey {
        @Override
        public Domain domain() {
            return experiment.domain();
        }

        @Override
        public Grid grid() {
            return experiment.grid();
        }

        @Override
        public int rows() {
            return experiment.data().rows();
        }

        @Override
        public double[] column(String name) {
            return experiment.data().column(name);
        }

        @Override
        public double[] observed() {
            DataSet data = experiment.data();
            return IntStream.range(0, rows())
                    .mapToDouble(row -> data.isFitted(row) ? data.observed(row) : Double.NaN)
                    .toArray();
        }

        @Override
        public int line(int row) {
            return experiment.data().table().line(row);
        }

        @Override
        public double number(String key, double fallback) {
            return experiment.settings().number("model." + key, fallback);
        }

        @Override
        public boolean has(String key) {
            return experiment.settings().isSet("model." + key);
        }

        @Override
        public Sheet table(String key, String... expected) {
            Table table = Table.read(experiment.files().open("model." + key), List.of(expected));
            table.skippedLines().forEach(warnings);
            return new TableSheet(table);
        }

        @Override
        public double[][] matrix(String key) {
            return Table.readMatrix(experiment.files().open("model." + key));
        }

        @Override
        public RuntimeException badRow(int row, String cause) {
            return experiment.data().bad(row, cause);
        }

        @Override
        public RuntimeException badKey(String key, String cause) {
            return experiment.settings().bad(key, cause);
        }

        @Override
        public void warn(Warning warning) {
            warnings.accept(warning);
        }
    }
}
