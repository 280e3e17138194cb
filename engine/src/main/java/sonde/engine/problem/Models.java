package sonde.engine.problem;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import sonde.actors.outside.Simulator;
import sonde.api.ForwardModel;
import sonde.formats.problem.Experiment;
import sonde.formats.problem.ModelSchema;
import sonde.formats.problem.ModelUse;
import sonde.formats.problem.Outline;
import sonde.formats.problem.Settings;
import sonde.inference.Warning;
import sonde.inference.lanes.KernelPath;
import sonde.inference.posterior.Parameter;
import sonde.models.ModelProvider;

/** Joins the models to the problem file, neither of which knows the other. */
public final class Models {
    private static final List<ModelProvider> PROVIDERS = ModelProvider.all();

    private Models() {}

    static Outline read(Settings settings, FileFinder files) {
        return Outline.read(settings, files, Models::schemas);
    }

    private static List<ModelSchema> schemas(Settings settings) {
        return PROVIDERS.stream()
                .map(model -> model.isOutside()
                        ? Outside.schema(model, settings)
                        : new ModelSchema(
                                model.kind(),
                                model.property(),
                                model.placeColumns(),
                                model.observedColumn(),
                                model.keys(),
                                model.scalars(),
                                model::usualNoise,
                                model.takesSeveralFields(),
                                model.mixing()))
                .toList();
    }

    public static Supplier<ForwardModel> prepare(ModelUse use, Consumer<Warning> warnings) {
        return prepare(new Outline(use.experiment().settings(), use.fields(), List.of(use)), warnings)
                .get(0);
    }

    /**
     * A factory for each of a problem's models. A run has one queue and one store of solves, so if any model needs them, the
     * list holds a single {@link JointModel} of them all.
     */
    static List<Supplier<ForwardModel>> prepare(Outline outline, Consumer<Warning> warnings) {
        List<Supplier<ForwardModel>> models = new ArrayList<>();
        List<Simulator.Policy> policies = new ArrayList<>();
        for (ModelUse use : outline.models()) {
            Experiment experiment = use.experiment();
            Supplier<ForwardModel> copies =
                    provider(experiment).prepare(new ExperimentSurvey(use, warnings), KernelPath.best());
            models.add(copies);
            if (isOutside(experiment)) {
                Outside.policy(copies, experiment.settings()).ifPresent(policies::add);
            }
        }
        if (policies.isEmpty()) {
            return models;
        }
        return List.of(new Simulator(
                models.size() == 1 ? models.get(0) : () -> JointModel.of(outline.models(), models),
                outline.models().stream().mapToInt(ModelUse::outputs).sum(),
                outline.scalars().stream().map(Parameter::name).toList(),
                Outside.together(policies, outline.settings())));
    }

    /** Whether any of the models is the user's own. */
    public static boolean isOutside(Outline outline) {
        return outline.datasets().stream().anyMatch(Models::isOutside);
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
