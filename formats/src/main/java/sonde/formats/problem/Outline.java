package sonde.formats.problem;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import sonde.formats.InputException;
import sonde.inference.posterior.Parameter;

/**
 * The fields, data sets and models of a problem, and which goes with which. It holds nothing of the priors or the noise.
 *
 * @param fields each field, with the first data set that depends on it
 */
public record Outline(Settings settings, List<Experiment> fields, List<ModelUse> models) {
    static final String FIELDS = "fields";
    static final String DATASETS = "datasets";

    /** Takes the models that a view of the settings may name. */
    public static Outline read(Settings settings, FileSource files, Function<Settings, List<ModelSchema>> schemas) {
        return new OutlineReader(settings, files, schemas).read();
    }

    /** The keys that the reader of one field and data set must let pass, since they belong to others. */
    static List<String> checkedElsewhere(Settings view) {
        return Stream.of(FIELDS, DATASETS, Forecasts.SECTION, "parameters")
                .flatMap(section -> view.keysUnder(section).stream())
                .filter(key ->
                        !key.startsWith("parameters.") || !view.ownerOf("data").isEmpty())
                .toList();
    }

    /** Each data set with the first field that it depends on, in the order of the predictions. */
    public List<Experiment> datasets() {
        return models.stream().flatMap(model -> model.datasets().stream()).toList();
    }

    /** The model that predicts an experiment's data. */
    public ModelUse modelOf(Experiment experiment) {
        return models.stream()
                .filter(model ->
                        model.datasets().stream().anyMatch(own -> own.dataName().equals(experiment.dataName())))
                .findAny()
                .orElseThrow();
    }

    /** The field of some name. The name may be left out if there is only one. */
    public Experiment field(Optional<String> name) {
        return pick(fields, Experiment::fieldName, "field", name);
    }

    /** The data set of some name. The name may be left out if there is only one. */
    public Experiment dataset(Optional<String> name) {
        return pick(datasets(), Experiment::dataName, "dataset", name);
    }

    private static Experiment pick(
            List<Experiment> all, Function<Experiment, String> nameOf, String option, Optional<String> name) {
        String names = all.stream().map(nameOf).collect(Collectors.joining(", "));
        return all.stream()
                .filter(each -> name.map(nameOf.apply(each)::equals).orElse(all.size() == 1))
                .findAny()
                .orElseThrow(() -> new InputException(
                        "--" + option + name.map(given -> " " + given).orElse(""),
                        names.isEmpty()
                                ? "the problem has no [" + option + "s.NAME], so leave this out"
                                : "give one of " + names));
    }

    /** The kinds of model that it has, with commas between. */
    public String kinds() {
        return models.stream()
                .map(model -> model.experiment().model().kind())
                .distinct()
                .collect(Collectors.joining(","));
    }

    /** The scalars that any of the models takes. */
    public List<Parameter> scalars() {
        Map<String, Parameter> scalars = new LinkedHashMap<>();
        models.forEach(
                model -> model.experiment().scalars().forEach(scalar -> scalars.putIfAbsent(scalar.name(), scalar)));
        return List.copyOf(scalars.values());
    }

    public List<Forecasts> forecasts() {
        return models.stream().flatMap(model -> model.forecasts().stream()).toList();
    }
}
