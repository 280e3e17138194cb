package sonde.engine.problem;

import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import sonde.api.ForwardModel;
import sonde.formats.problem.Experiment;
import sonde.formats.problem.ModelSchema;
import sonde.formats.problem.Settings;
import sonde.inference.Warning;
import sonde.inference.lanes.KernelPath;
import sonde.models.ModelProvider;

/** Joins the models to the problem file, neither of which knows the other. */
public final class Models {
    private static final List<ModelProvider> PROVIDERS = ModelProvider.all();

    private Models() {}

    static Experiment read(Settings settings, FileFinder files) {
        return Experiment.read(
                settings,
                files,
                PROVIDERS.stream()
                        .map(model -> model.isOutside()
                                ? Outside.schema(model, settings)
                                : new ModelSchema(
                                        model.kind(),
                                        model.property(),
                                        model.placeColumns(),
                                        model.observedColumn(),
                                        model.keys(),
                                        model.scalars(),
                                        model::usualNoise))
                        .toList());
    }

    public static Supplier<ForwardModel> prepare(Experiment experiment, Consumer<Warning> warnings) {
        ExperimentSurvey survey = new ExperimentSurvey(experiment, warnings);
        Supplier<ForwardModel> models = provider(experiment).prepare(survey, KernelPath.best());
        return isOutside(experiment) ? Outside.wrap(models, survey) : models;
    }

    /** Whether the model is the user's own, which is solved only inside a run or when the user asks. */
    public static boolean isOutside(Experiment experiment) {
        return provider(experiment).isOutside();
    }

    static ModelProvider provider(Experiment experiment) {
        return PROVIDERS.stream()
                .filter(provider -> provider.kind().equals(experiment.model().kind()))
                .findAny()
                .orElseThrow();
    }
}
