package sonde.formats.problem;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalInt;
import java.util.stream.IntStream;
import sonde.formats.InputException;
import sonde.formats.SourceFile;
import sonde.formats.table.Table;
import sonde.inference.Figures;
import sonde.inference.Warning;

/** A table of data, with its columns matched to a model's and its values checked. */
public final class DataSet {
    static final String SD = "sd";
    static final String GROUP = "group";
    static final String USE = "use";
    private final Table table;
    private final ModelSchema model;
    /** The table's column for each of the model's names that it has, in the model's order. */
    private final Map<String, Integer> columns = new LinkedHashMap<>();

    private final Map<String, double[]> numbers = new HashMap<>();
    private final BitSet used = new BitSet();

    private DataSet(Table table, ModelSchema model) {
        this.table = table;
        this.model = model;
    }

    /** In the problem's own data every column that it names must be there; another file may use the model's names. */
    static DataSet read(SourceFile file, ModelSchema model, Settings settings, boolean own) {
        List<String> expected = new ArrayList<>(model.columns());
        model.columns().stream()
                .map(DataSet::keyOf)
                .filter(settings::isSet)
                .map(settings::text)
                .forEach(expected::add);
        DataSet data = new DataSet(Table.read(file, expected), model);
        if (data.rows() == 0) {
            throw new InputException(file.name(), data.table.headerLine(), "the table has no rows of data");
        }
        model.columns().forEach(name -> data.match(name, settings, own));
        model.placeColumns().forEach(data::require);
        data.columns.keySet().stream()
                .filter(name -> !name.equals(GROUP) && !name.equals(USE))
                .forEach(data::parse);
        for (int row = 0; row < data.rows(); row++) {
            data.used.set(row, data.readUse(row));
            data.check(row);
        }
        return data;
    }

    private static String keyOf(String column) {
        return "data.columns." + column;
    }

    private void match(String name, Settings settings, boolean own) {
        String key = keyOf(name);
        OptionalInt found = table.find(name);
        if (settings.isSet(key) && (own || found.isEmpty())) {
            found = settings.isNumber(key)
                    ? IntStream.of((int) settings.whole(key, 1, Integer.MAX_VALUE) - 1)
                            .filter(at -> at < table.width())
                            .findAny()
                    : table.find(settings.text(key));
            if (found.isEmpty() && own) {
                throw settings.bad(key, table.file() + " has no column " + settings.text(key) + "; " + table.listing());
            }
        }
        found.ifPresent(column -> {
            columns.forEach((other, taken) -> {
                if (taken == column) {
                    throw settings.bad(
                            settings.isSet(key) ? key : keyOf(other),
                            "column " + (column + 1) + " of " + table.file() + " would be both " + other + " and "
                                    + name + "; give each its own under data.columns");
                }
            });
            columns.put(name, column);
        });
    }

    private void require(String name) {
        if (!has(name)) {
            throw new InputException(
                    table.file(),
                    table.headerLine(),
                    "the " + model.kind() + " model needs a column " + name + "; " + table.listing()
                            + ". Name it so, or pick one under [data] with columns = { " + name
                            + " = \"its name\" }, or by position");
        }
    }

    private void parse(String name) {
        double[] values = new double[rows()];
        int column = index(name);
        Arrays.setAll(
                values,
                row -> name.equals(Component.COLUMN) ? Component.read(table, row, column) : table.number(row, column));
        numbers.put(name, values);
    }

    private boolean readUse(int row) {
        String text = has(USE) ? table.text(row, index(USE)) : "1";
        return switch (text.toLowerCase(Locale.ROOT).replaceFirst("[.,]0+$", "")) {
            case "1", "true", "yes" -> true;
            case "0", "false", "no" -> false;
            default -> throw bad(row, "use is '" + text + "'; give 1 to fit the row, or 0 only to predict it");
        };
    }

    private void check(int row) {
        model.placeColumns().stream()
                .filter(name -> !name.equals(Component.COLUMN))
                .forEach(name -> table.present(row, index(name)));
        if (hasSd()) {
            table.genuine(row, index(SD));
        }
        if (isFitted(row)) {
            table.genuine(row, index(model.observedColumn()));
        }
        if (hasSd() && (sd(row) <= 0 || (isFitted(row) && Double.isNaN(sd(row))))) {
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

    public double[] column(String name) {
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

    /** Empty if there is no such column. */
    public String group(int row) {
        return has(GROUP) ? table.text(row, index(GROUP)) : "";
    }

    public boolean isFitted(int row) {
        return used.get(row) && !Double.isNaN(observed(row));
    }

    public InputException bad(int row, String cause) {
        return table.bad(row, cause);
    }

    /** Tells of every line that was skipped, and every row that would be fitted but has no value. */
    public List<Warning> warnings() {
        List<Warning> warnings = new ArrayList<>(table.skippedLines());
        int[] empty = used.stream()
                .filter(row -> has(model.observedColumn()) && !isFitted(row))
                .toArray();
        if (empty.length > 0) {
            warnings.add(new Warning(
                    "missing_values",
                    table.file() + ": rows with no " + model.observedColumn() + " are predicted but not fitted: "
                            + Figures.lines(
                                    Arrays.stream(empty).map(table::line).toArray()) + "."));
        }
        return warnings;
    }
}
