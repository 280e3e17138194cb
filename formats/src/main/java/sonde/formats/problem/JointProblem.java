package sonde.formats.problem;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import sonde.api.ForwardModel;
import sonde.inference.NamedArrays;
import sonde.inference.Warning;
import sonde.inference.lanes.KernelPath;
import sonde.inference.posterior.Dataset;
import sonde.inference.posterior.Field;
import sonde.inference.posterior.FieldPrior;
import sonde.inference.posterior.Parameter;
import sonde.inference.posterior.Target;
import sonde.inference.prior.GaussianField;

/**
 * A whole problem: every field with its prior, and every data set with its noise.
 *
 * @param fields each with the first data set that depends on it
 * @param datasets each with the first field that it depends on, in the order of the predictions
 */
public record JointProblem(Outline outline, List<Problem> fields, List<Problem> datasets) {
    public static JointProblem read(Outline outline) {
        List<Problem> fields = outline.fields().stream()
                .map(field -> Problem.read(field, outline.fields()))
                .toList();
        return new JointProblem(
                outline,
                fields,
                outline.datasets().stream()
                        .map(data -> fields.get(indexOfField(outline, data)).with(data))
                        .toList());
    }

    private static int indexOfField(Outline outline, Experiment experiment) {
        return outline.fields().stream().map(Experiment::fieldName).toList().indexOf(experiment.fieldName());
    }

    /** Where an experiment's field is among the {@link #fields}, and among those of the target. */
    public int indexOfField(Experiment experiment) {
        return indexOfField(outline, experiment);
    }

    /** The same, with what has since been chosen for its sampling. */
    public JointProblem withChoices() {
        return new JointProblem(
                outline,
                fields.stream().map(Problem::withChoices).toList(),
                datasets.stream().map(Problem::withChoices).toList());
    }

    /** Each pair of a field and a data set that has been read, once. */
    public List<Problem> parts() {
        Map<List<String>, Problem> parts = new LinkedHashMap<>();
        Stream.concat(fields.stream(), datasets.stream())
                .forEach(part -> parts.putIfAbsent(
                        List.of(part.experiment().fieldName(), part.experiment().dataName()), part));
        return List.copyOf(parts.values());
    }

    /** Does what is costly for every prior. A run stores the result. */
    public NamedArrays derive(KernelPath path, Consumer<Warning> warnings) {
        NamedArrays all = NamedArrays.empty(1);
        for (Problem field : fields) {
            String name = field.experiment().fieldName();
            NamedArrays own = field.fieldPrior().derive(path, warnings);
            all = name.isEmpty() ? own : all.withNested(name, own);
        }
        return all;
    }

    /** One field's part of what {@link #derive} gave. */
    public static NamedArrays derivedFor(Problem field, NamedArrays derived) {
        String name = field.experiment().fieldName();
        return name.isEmpty() ? derived : derived.nested(name);
    }

    /** What the target calls an experiment's data. */
    public static String datasetName(Experiment experiment) {
        return experiment.dataName().isEmpty() ? "data" : experiment.dataName();
    }

    private static Field field(Problem problem, FieldPrior prior) {
        Experiment experiment = problem.experiment();
        return new Field(
                experiment.fieldName().isEmpty() ? "field" : experiment.fieldName(),
                prior.named(experiment.settings().suffixOf("field")),
                problem.transform());
    }

    /**
     * The posterior.
     *
     * @param models one for each of the outline's, or one for them all, which takes all their fields and gives all their outputs
     */
    public Target target(NamedArrays derived, List<Supplier<ForwardModel>> models) {
        List<Field> all = fields.stream()
                .map(field -> field(field, field.fieldPrior().sampled(derivedFor(field, derived))))
                .toList();
        List<Dataset> data = new ArrayList<>();
        for (int k = 0; k < models.size(); k++) {
            List<ModelUse> uses = models.size() == 1
                    ? outline.models()
                    : List.of(outline.models().get(k));
            data.addAll(solvedTogether(uses, all, models.get(k)));
        }
        for (int k = 0; k < all.size(); k++) {
            fields.get(k).fieldPrior().data(all.get(k)).ifPresent(data::add);
        }
        Problem any = datasets.get(0);
        Target target = new Target(all, data, any.sampling().priorOnly());
        requireDistinctNames(target);
        if (target.hasLocalParameters() && data.size() > 1) {
            throw outline.settings()
                    .bad(
                            "prior",
                            "the earthquakes model cannot be used with boreholes; give velocities from a well in prior.measurements");
        }
        datasets.forEach(dataset -> dataset.requireProper(target.layout().inputs()));
        return PickleSection.options(any.experiment(), target.layout().modes())
                .map(options -> target.withStateRows(options.stateModes()))
                .orElse(target);
    }

    private List<Dataset> solvedTogether(List<ModelUse> uses, List<Field> all, Supplier<ForwardModel> model) {
        List<Field> taken = uses.stream()
                .flatMap(use -> use.fields().stream())
                .map(field -> all.get(indexOfField(field)))
                .toList();
        List<Parameter> scalars = uses.size() == 1 ? uses.get(0).experiment().scalars() : outline.scalars();
        List<String> names =
                outline.datasets().stream().map(Experiment::dataName).toList();
        List<Dataset> data = new ArrayList<>();
        for (ModelUse use : uses) {
            for (Experiment experiment : use.datasets()) {
                List<DataSet> tables = List.of(experiment.data());
                NoiseSection noise =
                        datasets.get(names.indexOf(experiment.dataName())).noise();
                data.add(new Dataset(
                        datasetName(experiment),
                        taken,
                        scalars,
                        model,
                        NoiseSection.observations(tables),
                        noise.model(tables),
                        !data.isEmpty(),
                        experiment.locals()));
            }
            use.forecasts().ifPresent(forecasts -> data.add(forecasts.after(data.get(0))));
        }
        return data;
    }

    /** Parameters of one name are one parameter, and the user's names for fields, data sets and groups can run together. */
    private void requireDistinctNames(Target target) {
        Stream<Stream<String>> owners = Stream.of(
                        target.fields().stream()
                                .map(field ->
                                        field.prior().ownParameters().stream().map(Parameter::name)),
                        target.counted().stream()
                                .map(data -> data.noise().parameters().stream()
                                        .map(Parameter::name)
                                        .distinct()),
                        Stream.of(outline.scalars().stream().map(Parameter::name)))
                .flatMap(some -> some);
        Set<String> seen = new HashSet<>();
        owners.flatMap(names -> names)
                .filter(name -> !seen.add(name))
                .findFirst()
                .ifPresent(name -> {
                    throw outline.settings()
                            .bad(
                                    Outline.FIELDS,
                                    "two parameters would both be called " + name
                                            + "; rename a field, layer, data set or parameter");
                });
    }

    /** The same posterior with the further modes that complete the fields, if any field has some. */
    public Optional<Target> withTails(Target target, NamedArrays derived) {
        Optional<Target> wide = Optional.empty();
        for (Problem field : fields) {
            Optional<GaussianField> prior = field.fieldPrior().withTail(derivedFor(field, derived));
            if (prior.isPresent()) {
                wide = Optional.of(wide.orElse(target).with(field(field, prior.get())));
            }
        }
        return wide;
    }
}
