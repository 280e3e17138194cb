package sonde.engine.problem;

import java.time.Duration;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import sonde.formats.problem.Arrivals;
import sonde.formats.problem.ColumnChoices;
import sonde.formats.problem.DataSet;
import sonde.formats.problem.Experiment;
import sonde.formats.problem.ModelUse;
import sonde.formats.problem.Sampling;
import sonde.formats.problem.Settings;
import sonde.formats.table.Table;
import sonde.inference.Warning;
import sonde.inference.field.Domain;
import sonde.inference.field.Grid;
import sonde.inference.field.Surface;
import sonde.inference.posterior.LocalParameters;
import sonde.inference.posterior.Parameter;
import sonde.models.OutsideSurvey;
import sonde.models.Sheet;

/** A problem, as one of its models sees it. The rows are those of all its data sets and forecasts, end to end. */
record ExperimentSurvey(ModelUse use, Consumer<Warning> warnings, Map<String, byte[]> opened) implements OutsideSurvey {
    private static final String MODEL = "model.";

    ExperimentSurvey(ModelUse use, Consumer<Warning> warnings) {
        this(use, warnings, new TreeMap<>());
    }

    private Experiment experiment() {
        return use.experiment();
    }

    /** Applies a function to the table that holds a row, and the row's number there. */
    private <T> T at(int row, BiFunction<DataSet, Integer, T> function) {
        int rest = row;
        for (DataSet table : use.tables().values()) {
            if (rest < table.rows()) {
                return function.apply(table, rest);
            }
            rest -= table.rows();
        }
        throw new IndexOutOfBoundsException(row);
    }

    @Override
    public Map<String, Domain> fields() {
        Map<String, Domain> fields = new LinkedHashMap<>();
        use.fields().stream()
                .filter(field -> !field.fieldName().isEmpty())
                .forEach(field -> fields.put(field.fieldName(), field.domain()));
        return fields;
    }

    @Override
    public LocalParameters locals() {
        return experiment().locals();
    }

    @Override
    public List<String> waves() {
        return experiment().data().arrivals().map(Arrivals::waves).orElse(List.of());
    }

    @Override
    public int cells() {
        return use.cells();
    }

    private Settings settings() {
        return experiment().settings();
    }

    @Override
    public Domain domain() {
        return experiment().domain();
    }

    @Override
    public Optional<Surface> surface() {
        return experiment().surface();
    }

    @Override
    public Grid grid() {
        return experiment().grid();
    }

    @Override
    public int rows() {
        return use.outputs();
    }

    @Override
    public double[] column(String name) {
        List<DataSet> tables = List.copyOf(use.tables().values());
        return tables.size() == 1
                ? tables.get(0).column(name)
                : tables.stream()
                        .flatMapToDouble(data -> data.isNumeric(name)
                                ? Arrays.stream(data.column(name))
                                : DoubleStream.generate(() -> Double.NaN).limit(data.rows()))
                        .toArray();
    }

    @Override
    public double[] observed() {
        return use.tables().values().stream()
                .flatMapToDouble(data -> IntStream.range(0, data.rows())
                        .mapToDouble(row -> data.isFitted(row) ? data.observed(row) : Double.NaN))
                .toArray();
    }

    @Override
    public int line(int row) {
        return at(row, (data, own) -> data.table().line(own));
    }

    @Override
    public double number(String key, double fallback) {
        return experiment().settings().number("model." + key, fallback);
    }

    @Override
    public boolean has(String key) {
        return experiment().settings().isSet("model." + key);
    }

    @Override
    public Sheet table(String key, String... expected) {
        return new TableSheet(ColumnChoices.read(settings(), files(), MODEL + key, List.of(expected), warnings));
    }

    @Override
    public boolean isNumber(String key) {
        return settings().isNumber(MODEL + key) || text(key).strip().matches("[-+]?[\\d.]+([eEdD][-+]?\\d+)?");
    }

    @Override
    public String choice(String key, List<String> options, Supplier<String> fallback) {
        settings().choose(MODEL + key, fallback);
        return settings().choice(MODEL + key, options, option -> option);
    }

    @Override
    public boolean isLegacy() {
        return settings().isLegacy();
    }

    @Override
    public boolean hasColumn(String name) {
        return experiment().data().has(name);
    }

    @Override
    public double[][] matrix(String key) {
        return Table.readMatrix(experiment().files().open("model." + key), warnings);
    }

    @Override
    public RuntimeException badRow(int row, String cause) {
        return at(
                row,
                (data, own) -> use.forecasts()
                        .filter(forecasts -> forecasts.places().equals(data))
                        .map(forecasts -> forecasts.bad(settings(), own, cause))
                        .orElseGet(() -> data.bad(own, cause)));
    }

    @Override
    public RuntimeException badKey(String key, String cause) {
        return experiment().settings().bad(key, cause);
    }

    @Override
    public void warn(Warning warning) {
        warnings.accept(warning);
    }

    @Override
    public String text(String key) {
        return settings().text(MODEL + key);
    }

    @Override
    public List<String> texts(String key) {
        if (!isList(key)) {
            return has(key) ? List.of(text(key)) : List.of();
        }
        List<?> values = (List<?>) settings().value(MODEL + key);
        if (values.stream().anyMatch(value -> value instanceof List || value instanceof Map)) {
            throw badKey(MODEL + key, MODEL + key + " must be a plain list, without lists or tables in it");
        }
        return values.stream().map(String::valueOf).toList();
    }

    @Override
    public boolean isList(String key) {
        return has(key) && settings().value(MODEL + key) instanceof List;
    }

    @Override
    public boolean flag(String key) {
        return settings().flag(MODEL + key, false);
    }

    @Override
    public Duration duration(String key, Duration fallback) {
        return has(key) ? Sampling.duration(settings(), MODEL + key) : fallback;
    }

    @Override
    public Map<String, Object> config() {
        return settings().table("model.config");
    }

    @Override
    public byte[] file(String key, String name) {
        if (!hasFile(name)) {
            throw badKey(
                    MODEL + key,
                    MODEL + key + " names " + name
                            + ", which is not among the problem's files; a path is taken from the problem file's folder");
        }
        return opened.computeIfAbsent(
                name, absent -> files().open(FileFinder.keyOf(name)).content());
    }

    @Override
    public boolean hasFile(String name) {
        return files().has(name);
    }

    @Override
    public List<String> filesIn(String folder) {
        return files().in(folder);
    }

    private FileFinder files() {
        return (FileFinder) experiment().files();
    }

    @Override
    public List<String> scalars() {
        return experiment().scalars().stream().map(Parameter::name).toList();
    }

    @Override
    public Sheet data() {
        Map<String, Sheet> sheets = new LinkedHashMap<>();
        use.tables().forEach((name, data) -> sheets.put(name, new TableSheet(data.table())));
        return sheets.size() == 1 && experiment().dataName().isEmpty()
                ? sheets.values().iterator().next()
                : StackedSheet.of(sheets);
    }
}
