package sonde.formats.problem;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** Reads {@code [fields.NAME]} and {@code [datasets.NAME]}, or the one {@code [field]} and {@code [data]}, whose names are empty. */
final class OutlineReader {
    private static final String TAKES = "model.fields";
    private static final List<String> DATA_SECTIONS = List.of("model", "data", "noise");

    private final Settings settings;
    private final FileSource files;
    private final Function<Settings, List<ModelSchema>> schemas;
    private final List<String> fieldNames;
    private final List<String> dataNames;
    private final Map<String, Experiment> byField = new HashMap<>();

    OutlineReader(Settings settings, FileSource files, Function<Settings, List<ModelSchema>> schemas) {
        this.settings = settings;
        this.files = files;
        this.schemas = schemas;
        this.fieldNames = names(Outline.FIELDS, "field", "prior", "report.range", "report.contours");
        this.dataNames = names(Outline.DATASETS, "data", "noise");
    }

    /** A name becomes part of the names of files and parameters. */
    static void requireName(Settings settings, String key, String name) {
        if (!name.matches("[A-Za-z][A-Za-z0-9_-]{0,63}")) {
            throw settings.bad(
                    key,
                    "'" + name
                            + "' cannot be a name; start with a letter, and go on with up to 63 letters, digits, _ and -");
        }
    }

    private List<String> names(String section, String... replaced) {
        List<String> names = settings.tablesUnder(section);
        Set<String> seen = new HashSet<>();
        for (String name : names) {
            requireName(settings, Settings.join(section, name), name);
            if (!seen.add(name.toLowerCase(Locale.ROOT)) || name.equals(Forecasts.SECTION)) {
                throw settings.bad(section + "." + name, "the name " + name + " is taken; choose another");
            }
        }
        refuseAny(
                settings.keysUnder(section).stream()
                        .filter(key -> names.stream().noneMatch(name -> key.startsWith(section + "." + name + "."))),
                key -> key + " must be a table; [" + section + "] holds one for each name, such as [" + section
                        + ".first]");
        if (names.isEmpty()) {
            return List.of("");
        }
        refuseAny(
                Stream.of(replaced).flatMap(this::stated),
                key -> "a problem with [" + section + ".NAME] gives " + key + " for each name, as in " + section + "."
                        + names.get(0) + "." + key.replaceFirst("^field\\.", ""));
        return names;
    }

    private Stream<String> stated(String key) {
        return Stream.concat(Stream.of(key).filter(settings::isSet), settings.keysUnder(key).stream());
    }

    private void refuseAny(Stream<String> keys, UnaryOperator<String> cause) {
        keys.findFirst().ifPresent(key -> {
            throw settings.bad(key, cause.apply(key));
        });
    }

    Outline read() {
        Map<String, List<String>> sharing = new LinkedHashMap<>();
        dataNames.forEach(name -> sharing.computeIfAbsent(modelKey(name), key -> new ArrayList<>())
                .add(name));
        if (!sharing.containsKey("model")) {
            refuseAny(stated("model"), key -> "every data set has a model of its own, so nothing uses " + key);
        }
        List<ModelUse> models = sharing.values().stream().map(this::model).toList();
        refuseAny(
                models.stream()
                        .map(ModelUse::experiment)
                        .filter(each -> each.model().kind().equals("python"))
                        .skip(1)
                        .map(each -> each.settings().fullKey("model.kind")),
                key ->
                        "a run has one Python function; let the data sets share it as [model], and give their rows end to end");
        refuseAny(
                fieldNames.stream().filter(name -> !byField.containsKey(name)).map(name -> Outline.FIELDS + "." + name),
                key -> "no model takes " + key + "; list it in a model's fields, or remove it");
        Outline outline = new Outline(
                settings,
                fieldNames.stream()
                        .map(name -> Objects.requireNonNull(byField.get(name)))
                        .toList(),
                models);
        refuseAny(
                settings.keysUnder("parameters").stream()
                        .filter(key -> outline.datasets().stream()
                                .noneMatch(each ->
                                        each.model().scalars().contains(key.substring("parameters.".length())))),
                key -> "unknown key " + key + "; none of the models has such a parameter");
        return outline;
    }

    /** The section of the model that predicts a data set: its own, that of a data set that it names, or {@code [model]}. */
    private String modelKey(String dataset) {
        if (dataset.isEmpty()) {
            return "model";
        }
        String own = Outline.DATASETS + "." + dataset;
        refuseAny(
                settings.keysUnder(own).stream()
                        .filter(key ->
                                DATA_SECTIONS.stream().noneMatch(part -> Settings.isWithin(key, own + "." + part))),
                key -> "unknown key " + key
                        + "; a data set has model, data and noise, as in data = { file = \"heads.csv\" }");
        if (!settings.isSet(own + ".model")) {
            return settings.hasSection(own + ".model") || !settings.hasSection("model") ? own + ".model" : "model";
        }
        String other = settings.text(own + ".model");
        if (!dataNames.contains(other) || settings.isSet(Outline.DATASETS + "." + other + ".model")) {
            throw settings.bad(
                    own + ".model",
                    own
                            + ".model must be a table, such as { kind = \"darcy\" }, or the name of a data set whose model also predicts these data");
        }
        return modelKey(other);
    }

    private Settings viewOf(String dataset) {
        String own = Outline.DATASETS + "." + dataset;
        return dataset.isEmpty()
                ? settings
                : settings.view(Map.of("model", modelKey(dataset), "data", own + ".data", "noise", own + ".noise"));
    }

    private ModelUse model(List<String> datasets) {
        List<String> taken = fieldsOf(viewOf(datasets.get(0)));
        List<Experiment> fields =
                taken.stream().map(field -> experiment(datasets.get(0), field)).toList();
        List<Experiment> tables = Stream.concat(
                        Stream.of(fields.get(0)),
                        datasets.stream().skip(1).map(dataset -> experiment(dataset, taken.get(0))))
                .toList();
        if (tables.get(0).model().hasEvents()) {
            refuseAny(
                    Stream.concat(
                            dataNames.stream().skip(1).map(name -> Outline.DATASETS + "." + name),
                            stated(Forecasts.SECTION)),
                    key -> "the earthquakes model cannot be used with " + key
                            + ": its picks must be the problem's only data, and it has no forecasts");
            refuseAny(
                    stated("parameters.vp_vs").filter(key -> taken.size() > 1),
                    key -> "give vp_vs as a parameter or as a field, not both");
        }
        return new ModelUse(fields, tables, Forecasts.read(tables, dataNames));
    }

    /** A field has one ground, which its first data set settles. */
    private Experiment experiment(String dataset, String field) {
        Settings view = viewOf(dataset).ofField(field);
        Experiment read = Experiment.read(view, files.viewedBy(view), schemas.apply(view));
        Experiment first = byField.putIfAbsent(field, read);
        return first == null ? read : read.under(first.surface());
    }

    /** Left out, an outside model takes every field, and a built-in one the field that is called after its property. */
    private List<String> fieldsOf(Settings view) {
        if (fieldNames.size() == 1 && !view.isSet(TAKES)) {
            return fieldNames;
        }
        ModelSchema model = view.choice("model.kind", schemas.apply(view), ModelSchema::kind);
        if (!view.isSet(TAKES) && model.takesSeveralFields()) {
            return fieldNames;
        }
        Object stated = view.isSet(TAKES) ? view.value(TAKES) : model.property();
        List<String> taken = (stated instanceof List<?> list ? list.stream() : Stream.of(stated))
                .map(String::valueOf)
                .toList();
        if (fieldNames.contains("")) {
            throw view.bad(TAKES, TAKES + " names fields, and the problem has no [fields.NAME]; leave it out");
        }
        if (taken.isEmpty()
                || !fieldNames.containsAll(taken)
                || Set.copyOf(taken).size() < taken.size()) {
            throw view.bad(
                    TAKES,
                    TAKES + " must list the fields that the model takes, each once, from "
                            + String.join(", ", fieldNames));
        }
        if (taken.size() > 1 && !model.takesSeveralFields()) {
            throw view.bad(
                    TAKES,
                    "the " + model.kind() + " model takes one field, its " + model.property() + ", and " + TAKES
                            + " lists " + taken.size());
        }
        return taken;
    }
}
