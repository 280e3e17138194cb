package sonde.formats.problem;

import java.io.IOException;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.Stream;
import org.tomlj.Toml;
import sonde.formats.InputException;
import sonde.formats.SourceFile;
import sonde.formats.table.CsvWriter;
import sonde.inference.noise.IndependentNoise;
import sonde.inference.posterior.Dataset;
import sonde.inference.posterior.Observations;

/**
 * Those of {@code [forecasts]} that one model makes: further outputs, which are not data.
 *
 * @param places a row for each, with its number from 1 as {@code forecast}, and the columns that the problem gives it
 */
public record Forecasts(List<Forecast> all, DataSet places) {
    public static final String SECTION = "forecasts";

    private static final List<String> OWN_KEYS = List.of("threshold", "units", "dataset");

    /**
     * One forecast.
     *
     * @param threshold NaN if it has none
     */
    public record Forecast(String name, String units, double threshold) {}

    /**
     * The forecasts of the model that predicts some data sets.
     *
     * @param dataNames of the whole problem. A forecast that names no data set goes with the first.
     */
    static Optional<Forecasts> read(List<Experiment> datasets, List<String> dataNames) {
        Experiment first = datasets.get(0);
        Settings settings = first.settings();
        for (String key : settings.keysUnder(SECTION)) {
            if (Toml.parseDottedKey(key).size() != 3) {
                throw settings.bad(
                        key,
                        "[forecasts] has a table of single values for each name, such as drawdown = { threshold = 2.5 }, or drawdown = {}");
            }
        }
        List<String> names = settings.tablesUnder(SECTION).stream()
                .filter(name -> datasets.stream()
                        .map(Experiment::dataName)
                        .anyMatch(datasetOf(settings, name, dataNames)::equals))
                .toList();
        if (names.isEmpty()) {
            return Optional.empty();
        }
        return Optional.of(new Forecasts(
                names.stream()
                        .map(name -> new Forecast(
                                name,
                                settings.text(key(name, "units"), ""),
                                settings.number(key(name, "threshold"), Double.NaN)))
                        .toList(),
                places(first, names)));
    }

    private static String key(String name, String part) {
        return Settings.join(SECTION, name, part);
    }

    private static String datasetOf(Settings settings, String name, List<String> dataNames) {
        OutlineReader.requireName(settings, Settings.join(SECTION, name), name);
        String key = key(name, "dataset");
        String dataset = settings.text(key, dataNames.get(0));
        if (!dataNames.contains(dataset)) {
            throw settings.bad(
                    key, key + " must name one of the problem's [datasets.NAME], whose model makes the forecast");
        }
        return dataset;
    }

    /** They are read as a table of new places is. A built-in model needs each of its place columns, and takes no other. */
    private static DataSet places(Experiment experiment, List<String> names) {
        Settings settings = experiment.settings();
        ModelSchema model = experiment.model();
        List<String> columns = names.stream()
                .flatMap(name -> settings.table(Settings.join(SECTION, name)).keySet().stream())
                .filter(column -> !OWN_KEYS.contains(column))
                .distinct()
                .toList();
        StringWriter text = new StringWriter();
        try {
            CsvWriter csv = new CsvWriter(text)
                    .header(Stream.concat(Stream.of("forecast"), columns.stream())
                            .toList());
            for (int row = 0; row < names.size(); row++) {
                requireColumns(settings, model, names.get(row));
                csv.number(row + 1);
                for (String column : columns) {
                    String cell = settings.text(key(names.get(row), column), "");
                    OptionalDouble number = DistributionText.number(cell);
                    csv = number.isPresent() ? csv.number(number.getAsDouble()) : csv.text(cell);
                }
                csv.endRow();
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        // The columns that the problem picks are those of its data file.
        return experiment
                .data()
                .elsewhere(
                        new SourceFile("[forecasts]", text.toString().getBytes(StandardCharsets.UTF_8)),
                        settings.view(Map.of("data.columns", SECTION + "._")),
                        experiment.domain());
    }

    private static void requireColumns(Settings settings, ModelSchema model, String name) {
        for (String column : model.placeColumns()) {
            if (!model.mayBeRemote(column) && !settings.isSet(key(name, column))) {
                throw settings.bad(
                        Settings.join(SECTION, name),
                        "the forecast " + name + " needs its " + column + ", as a row of the " + model.kind()
                                + " model's data does");
            }
        }
        List<String> known = Stream.of(OWN_KEYS, model.placeColumns(), model.mapColumns())
                .flatMap(List::stream)
                .toList();
        for (String column : settings.table(Settings.join(SECTION, name)).keySet()) {
            boolean free =
                    model.takesSeveralFields() && !model.columns().contains(column) && !column.equals("forecast");
            if (!known.contains(column) && !free) {
                throw settings.bad(
                        key(name, column), "unknown key " + key(name, column) + Spelling.suggestion(column, known));
            }
        }
    }

    /** The error for a forecast that the model refuses. */
    public InputException bad(Settings settings, int row, String cause) {
        String name = all.get(row).name();
        return settings.bad(Settings.join(SECTION, name), "for the forecast " + name + ", " + cause);
    }

    /** As further rows of a model's data, none of which is fitted. */
    Dataset after(Dataset before) {
        double[] none = new double[all.size()];
        int[] groups = new int[all.size()];
        Arrays.fill(none, Double.NaN);
        Arrays.fill(groups, -1);
        return new Dataset(
                datasetName(),
                before.fields(),
                before.scalars(),
                before.models(),
                new Observations(none, new int[0]),
                new IndependentNoise(none, groups, new int[0], List.of(), List.of()),
                true);
    }

    /** The name of their rows in the target, which no data set of the user's can have. */
    public String datasetName() {
        return SECTION + "." + all.get(0).name();
    }
}
