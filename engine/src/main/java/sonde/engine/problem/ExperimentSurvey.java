package sonde.engine.problem;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import sonde.formats.problem.ColumnChoices;
import sonde.formats.problem.DataSet;
import sonde.formats.problem.Experiment;
import sonde.formats.problem.Sampling;
import sonde.formats.problem.Settings;
import sonde.formats.table.Table;
import sonde.inference.Warning;
import sonde.inference.field.Domain;
import sonde.inference.field.Grid;
import sonde.inference.field.Surface;
import sonde.inference.posterior.Parameter;
import sonde.models.OutsideSurvey;
import sonde.models.Sheet;

/** An experiment, as its model sees it. */
record ExperimentSurvey(Experiment experiment, Consumer<Warning> warnings, Map<String, byte[]> opened)
        implements OutsideSurvey {
    private static final String MODEL = "model.";

    ExperimentSurvey(Experiment experiment, Consumer<Warning> warnings) {
        this(experiment, warnings, new TreeMap<>());
    }

    private Settings settings() {
        return experiment.settings();
    }

    @Override
    public Domain domain() {
        return experiment.domain();
    }

    @Override
    public Optional<Surface> surface() {
        return experiment.surface();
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
        return experiment.data().has(name);
    }

    @Override
    public double[][] matrix(String key) {
        return Table.readMatrix(experiment.files().open("model." + key), warnings);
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
        return (FileFinder) experiment.files();
    }

    @Override
    public List<String> scalars() {
        return experiment.scalars().stream().map(Parameter::name).toList();
    }

    @Override
    public Sheet data() {
        return new TableSheet(experiment.data().table());
    }
}
