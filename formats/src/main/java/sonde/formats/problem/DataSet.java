package sonde.formats.problem;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.IntPredicate;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.formats.InputException;
import sonde.formats.SourceFile;
import sonde.formats.table.Table;
import sonde.inference.Figures;
import sonde.inference.Warning;
import sonde.inference.field.Domain;

/** A table of data, with its columns matched to a model's and its values checked. */
public final class DataSet {
    static final String SD = "sd";
    static final String GROUP = "group";
    static final String USE = "use";

    private final Table table;
    private final ModelSchema model;
    /** The table's column for each of the model's names that it has, in the model's order. */
    private final Map<String, Integer> columns;

    private final Map<String, double[]> numbers = new HashMap<>();

    /** Columns as the model takes them, where those differ from what is written: above all, coordinates in a section. */
    private final Map<String, double[]> projected = new HashMap<>();

    private final BitSet used = new BitSet();

    /** Rows with a time of 0 between two places, which is how pickers mark a trace that has no pick. */
    private final BitSet unpicked = new BitSet();

    /** Resistivity readings that are zero or negative. */
    private final BitSet notPositive = new BitSet();

    private final BitSet marks = new BitSet();
    private final List<Warning> placeWarnings;
    private Optional<SurveyLine> line;
    private Optional<Arrivals> arrivals = Optional.empty();

    DataSet(
            Table table,
            ModelSchema model,
            Map<String, Integer> columns,
            List<Warning> placeWarnings,
            Optional<SurveyLine> line) {
        this.table = table;
        this.model = model;
        this.columns = columns;
        this.placeWarnings = placeWarnings;
        this.line = line;
    }

    /** The problem's own data. */
    static DataSet read(SourceFile file, ModelSchema model, Settings settings, Domain domain) {
        return read(file, model, settings, domain, Optional.empty());
    }

    /** Other places, in the same section. The file may use the model's names for its columns, or the problem's. */
    DataSet elsewhere(SourceFile file, Settings settings, Domain domain) {
        return read(file, model, settings, domain, Optional.of(this));
    }

    private static DataSet read(
            SourceFile file, ModelSchema stated, Settings settings, Domain domain, Optional<DataSet> own) {
        Table table = Table.read(file, DataColumns.expected(stated, settings));
        ModelSchema model = own.isEmpty() ? DataColumns.observedIn(table, stated, settings) : stated;
        if (table.rows() == 0) {
            throw new InputException(file.name(), table.headerLine(), "the table has no rows of data");
        }
        List<Warning> warnings = new ArrayList<>();
        Map<String, Integer> columns = new DataColumns(table, model, settings, warnings::add).match(own.isEmpty());
        Optional<SurveyLine> line = own.flatMap(data -> data.line);
        DataSet whole = new DataSet(table, model, columns, warnings, line);
        whole.requireAll(model.placeColumns());
        DataSet data = new DataSet(
                table.without(
                        file.legacy() ? new TreeMap<>() : new UnusedRows(table, model, columns).placeless(domain)),
                model,
                columns,
                warnings,
                line);
        if (data.rows() == 0) {
            throw new InputException(
                    file.name(), table.headerLine(), "no row is in use, and none has a place in the field");
        }
        data.parse();
        SensorProjection.of(data, domain, line).ifPresent(data::take);
        if (!file.legacy()) {
            data.findNonValues();
        }
        IntStream.range(0, data.rows()).forEach(data::check);
        return data;
    }

    /** Fills this with the picks that a {@link PickReader} has read. */
    DataSet holding(Map<String, double[]> values, IntPredicate isUsed, Arrivals read) {
        numbers.putAll(values);
        IntStream.range(0, rows()).filter(isUsed).forEach(used::set);
        arrivals = Optional.of(read);
        return this;
    }

    /** Nothing unless the rows are earthquakes' picks. */
    public Optional<Arrivals> arrivals() {
        return arrivals;
    }

    /** The table and its columns, with the picks that were left out too. */
    public DataSet source() {
        return arrivals.map(Arrivals::source).orElse(this);
    }

    /** An electrode that may be at infinity needs all its columns or none. */
    private void requireAll(List<String> names) {
        names.stream()
                .filter(name -> !model.mayBeRemote(name)
                        || Keys.AXES.stream().anyMatch(axis -> has(ModelSchema.sibling(name, axis))))
                .forEach(this::require);
    }

    void require(String name) {
        if (!has(name)) {
            throw new InputException(
                    table.file(),
                    table.headerLine(),
                    "the " + model.kind() + " model needs a column " + name + "; " + table.listing()
                            + ". Name it so, or pick one under [data] with columns = { " + name
                            + " = \"its name\" }, or by position (for init, give --column " + name + "=\"its name\")");
        }
    }

    private void parse() {
        IntStream.range(0, rows())
                .filter(new UnusedRows(table, model, columns)::isUsed)
                .forEach(used::set);
        if (model.mapColumns().stream().anyMatch(this::has)) {
            requireAll(model.mapColumns());
        }
        columns.keySet().stream()
                .filter(name -> !name.equals(GROUP) && !name.equals(USE))
                .forEach(name -> numbers.put(
                        name,
                        IntStream.range(0, rows())
                                .mapToDouble(row -> parse(row, name))
                                .toArray()));
        List<String> coordinates =
                model.coordinates().stream().filter(this::has).toList();
        for (int row = 0; row < rows(); row++) {
            for (String name : coordinates) {
                if (!isRemote(row, name)) {
                    table.present(row, index(name));
                }
            }
        }
        if (model.hasElectrodes()) {
            completeElectrodes();
        }
    }

    /** Whether a column is of an electrode that has no x and no z in a row. */
    private boolean isRemote(int row, String name) {
        return model.mayBeRemote(name)
                && Double.isNaN(written(ModelSchema.sibling(name, "x"))[row])
                && Double.isNaN(written(ModelSchema.sibling(name, "z"))[row]);
    }

    /** The model takes every place column, and the factor that turns a resistance into what was observed, or NaN to work it out. */
    private void completeElectrodes() {
        Stream.concat(model.placeColumns().stream(), Stream.of(ModelSchema.FACTOR))
                .forEach(name -> numbers.computeIfAbsent(name, absent -> filled(Double.NaN)));
        projected.put(
                ModelSchema.FACTOR,
                model.observedColumn().equals(ModelSchema.RHOA)
                        ? DoubleStream.of(written(ModelSchema.FACTOR))
                                .map(factor -> factor == 0 ? Double.NaN : factor)
                                .toArray()
                        : filled(1));
    }

    private double[] filled(double value) {
        return DoubleStream.generate(() -> value).limit(rows()).toArray();
    }

    /** A row that is not in use may hold anything in place of its value and its sd. */
    private double parse(int row, String name) {
        if (name.equals(Component.COLUMN)) {
            return Component.read(table, row, index(name));
        }
        boolean needed = name.equals(SD) ? isFitted(row) : used.get(row);
        return needed || table.isPlainNumber(row, index(name)) ? table.number(row, index(name)) : Double.NaN;
    }

    private void take(SensorProjection projection) {
        line = Optional.of(projection.line());
        projected.putAll(projection.columns());
        projection.warning().ifPresent(placeWarnings::add);
    }

    private void findNonValues() {
        if (!has(model.observedColumn())) {
            return;
        }
        // A template, all of whose times are 0, has no picks to tell these from.
        if (isPicks() && fitted().anyMatch(row -> observed(row) != 0)) {
            IntStream.of(fitted().toArray())
                    .filter(row -> observed(row) == 0 && distance(row) > 0)
                    .forEach(unpicked::set);
        }
        if (model.hasElectrodes() && fitted().anyMatch(row -> observed(row) != 0)) {
            IntStream.of(new ResistivityData(this).notPositive(fitted().toArray()))
                    .forEach(notPositive::set);
        }
        IntStream.of(DoubtfulValues.marks(
                        column(model.observedColumn()),
                        fitted().filter(row -> !isPicks() || observed(row) > 0).toArray()))
                .forEach(marks::set);
    }

    /** Whether each row is a time from a source to a receiver. */
    public boolean isPicks() {
        return model.placeColumns().containsAll(List.of("source_x", "source_z", "receiver_x", "receiver_z"));
    }

    /** From a pick's source to its receiver. */
    public double distance(int row) {
        return Keys.AXES.stream()
                .filter(axis -> has("source_" + axis))
                .mapToDouble(axis -> column("receiver_" + axis)[row] - column("source_" + axis)[row])
                .reduce(0, StrictMath::hypot);
    }

    /** The x and z of each row's sensors. */
    List<double[]> sensors() {
        return model.sensorPrefixes().stream()
                .filter(prefix -> has(prefix + "x") && has(prefix + "z"))
                .flatMap(prefix -> IntStream.range(0, rows())
                        .mapToObj(row -> new double[] {column(prefix + "x")[row], column(prefix + "z")[row]}))
                .filter(sensor -> !Double.isNaN(sensor[0]))
                .toList();
    }

    private IntStream fitted() {
        return IntStream.range(0, rows()).filter(this::isFitted);
    }

    private void check(int row) {
        if (!isFitted(row)) {
            if (hasSd() && !(sd(row) > 0)) {
                column(SD)[row] = Double.NaN;
            }
            return;
        }
        table.genuine(row, index(model.observedColumn()));
        if (hasSd() && !(table.genuine(row, index(SD)) > 0)) {
            throw bad(row, "sd must be a positive number, not '" + table.text(row, index(SD)) + "'");
        }
    }

    private int index(String name) {
        return Objects.requireNonNull(columns.get(name), name);
    }

    /** Refuses data that give nothing to fit. */
    void requireObserved() {
        require(model.observedColumn());
        if (IntStream.range(0, rows()).noneMatch(this::isFitted)) {
            throw new InputException(
                    table.file(),
                    "no row has a " + model.observedColumn()
                            + " to fit; to see what the prior says alone, set sampler.prior_only = true");
        }
    }

    public Table table() {
        return table;
    }

    public ModelSchema model() {
        return model;
    }

    public int rows() {
        return table.rows();
    }

    /** The table's column for each of the model's names that it has. */
    public Map<String, Integer> columns() {
        return Collections.unmodifiableMap(columns);
    }

    public boolean has(String name) {
        return columns.containsKey(name);
    }

    public boolean isNumeric(String name) {
        return numbers.containsKey(name);
    }

    /** A column as the model takes it, with sensors projected onto their section. */
    public double[] column(String name) {
        return projected.getOrDefault(name, written(name));
    }

    /** A column as the file gives it. */
    public double[] written(String name) {
        return Objects.requireNonNull(numbers.get(name), name);
    }

    /** NaN if there is none. */
    public double observed(int row) {
        return has(model.observedColumn()) ? column(model.observedColumn())[row] : Double.NaN;
    }

    public boolean hasSd() {
        return has(SD);
    }

    /** 1 if there is no such column. */
    public double sd(int row) {
        return hasSd() ? column(SD)[row] : 1;
    }

    /** Without such a column it is a pick's wave, or else empty. */
    public String group(int row) {
        return has(GROUP)
                ? table.text(row, index(GROUP))
                : arrivals.map(read -> read.waves().get(row)).orElse("");
    }

    public boolean isFitted(int row) {
        return used.get(row) && !unpicked.get(row) && !notPositive.get(row) && !Double.isNaN(observed(row));
    }

    /** Whether a row is fitted although a warning has said that it probably holds a mark, and no value. */
    public boolean isDoubtful(int row) {
        return marks.get(row) || (isPicks() && observed(row) < 0);
    }

    public InputException bad(int row, String cause) {
        return table.bad(row, cause);
    }

    /** What was assumed about the columns and the sensors' places. */
    List<Warning> placeWarnings() {
        return placeWarnings;
    }

    /** Tells of every line that was skipped, and every row in use that has no value or a doubtful one. */
    public List<Warning> warnings() {
        List<Warning> warnings = new ArrayList<>(table.skippedLines());
        String name = model.observedColumn();
        lines(used.stream().filter(row -> has(name) && Double.isNaN(observed(row))))
                .ifPresent(lines -> warnings.add(new Warning(
                        "missing_values",
                        table.file() + ": rows with no " + name + " are predicted but not fitted: " + lines + ".")));
        lines(unpicked.stream())
                .ifPresent(lines -> warnings.add(new Warning(
                        "zero_time",
                        table.file()
                                + ": rows with a time of 0 away from the source are taken for unpicked traces, and are not fitted: "
                                + lines + ".")));
        if (model.hasElectrodes()) {
            warnings.addAll(
                    new ResistivityData(this).warnings(notPositive.stream().toArray()));
        }
        lines(marks.stream())
                .ifPresent(lines -> warnings.add(new Warning(
                        "no_data_code",
                        table.file() + ": rows whose " + name
                                + " looks like a code for no value, and is far from the rest: " + lines
                                + ". The first is " + table.text(marks.nextSetBit(0), index(name))
                                + ". They are fitted; if they are codes, leave the cells empty or set use = 0.")));
        return warnings;
    }

    private Optional<String> lines(IntStream rows) {
        return Optional.of(rows.map(table::line).toArray())
                .filter(lines -> lines.length > 0)
                .map(Figures::lines);
    }
}
