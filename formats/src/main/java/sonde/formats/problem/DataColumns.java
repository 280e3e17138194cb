package sonde.formats.problem;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.OptionalInt;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.formats.table.Table;
import sonde.inference.Warning;

/** Finds the column of a table of data for each of a model's names. */
final class DataColumns {
    private static final List<String> OPTIONAL = List.of(DataSet.SD, DataSet.GROUP, DataSet.USE);

    private final Table table;
    private final ModelSchema model;
    private final Settings settings;
    private final Consumer<Warning> warnings;
    private final Map<String, Integer> columns = new LinkedHashMap<>();

    DataColumns(Table table, ModelSchema model, Settings settings, Consumer<Warning> warnings) {
        this.table = table;
        this.model = model;
        this.settings = settings;
        this.warnings = warnings;
    }

    /** The names that tell the header from titles. */
    static List<String> expected(ModelSchema model, Settings settings) {
        List<String> expected = new ArrayList<>(model.columns());
        model.columns().stream()
                .map(name -> ColumnChoices.OF_DATA + name)
                .filter(settings::isSet)
                .map(settings::text)
                .forEach(expected::add);
        return expected;
    }

    /** Readings are apparent resistivities if the problem names that column, or if the table has it and no resistance. */
    static ModelSchema observedIn(Table table, ModelSchema model, Settings settings) {
        boolean apparent = model.hasElectrodes()
                && !settings.isSet(ColumnChoices.OF_DATA + ModelSchema.RESISTANCE)
                && (settings.isSet(ColumnChoices.OF_DATA + ModelSchema.RHOA)
                        || (table.find(ModelSchema.RHOA).isPresent()
                                && table.find(ModelSchema.RESISTANCE).stream().allMatch(table::isBlank)));
        return apparent ? model.observing(ModelSchema.RHOA) : model;
    }

    /** In the problem's own data every column that it names must be there; another file may use the model's names. */
    Map<String, Integer> match(boolean own) {
        for (String name : model.columns()) {
            String key = ColumnChoices.OF_DATA + name;
            OptionalInt found;
            if (settings.isSet(key) && own) {
                found = OptionalInt.of(ColumnChoices.require(settings, key, table));
            } else if (settings.isSet(key) && table.find(name).isEmpty()) {
                found = ColumnChoices.pick(settings, key, table);
            } else if (model.mapColumns().contains(name)) {
                found = settings.isLegacy() ? OptionalInt.empty() : mapColumn(name);
            } else if (OPTIONAL.contains(name)) {
                found = ColumnChoices.optional(
                        table,
                        name,
                        columns.values().stream().mapToInt(at -> at).toArray(),
                        settings.isSet(key),
                        warnings);
            } else {
                found = table.find(name);
            }
            found.ifPresent(column -> ColumnChoices.add(columns, name, column, table, settings, ColumnChoices.OF_DATA));
        }
        warnOfUnits();
        return columns;
    }

    /** A sensor's y, under its own name or under the counterpart of its x's, as Sy is of Sx. */
    private OptionalInt mapColumn(String name) {
        Integer x = columns.get(ModelSchema.sibling(name, "x"));
        Integer z = columns.get(ModelSchema.sibling(name, "z"));
        if (x == null || z == null) {
            return OptionalInt.empty();
        }
        String written = table.names().isEmpty() ? "" : table.names().get(x).toLowerCase(Locale.ROOT);
        OptionalInt found = Stream.of(
                        name,
                        written.replace("east", "north"),
                        written.replaceFirst("x", "y"),
                        written.replaceFirst("x(?!.*x)", "y"))
                .flatMapToInt(candidate -> table.find(candidate).stream())
                .filter(column -> !columns.containsValue(column) && hasNumbers(column))
                .findFirst();
        if (found.isEmpty() && z == x + 2 && !columns.containsValue(x + 1) && varies(x + 1)) {
            warnings.accept(new Warning(
                    "doubtful_column",
                    table.file() + ": column " + (x + 2)
                            + " lies between a sensor's x and z, and is not used. If it is its y, add " + name + " = "
                            + (x + 2) + " to data.columns."));
        }
        return found;
    }

    private boolean hasNumbers(int column) {
        return IntStream.range(0, table.rows()).anyMatch(row -> table.isNumber(row, column));
    }

    private boolean varies(int column) {
        return hasNumbers(column)
                && IntStream.range(0, table.rows())
                        .anyMatch(row -> !table.text(row, column).equals(table.text(0, column)));
    }

    /** Nothing is converted, so columns that are added or compared must agree. */
    private void warnOfUnits() {
        List<String> coordinates = columns.keySet().stream()
                .filter(name -> name.matches("(.*_)?[xyz]"))
                .toList();
        for (List<String> group : List.of(coordinates, List.of(model.observedColumn(), DataSet.SD))) {
            List<String> stated =
                    group.stream().filter(name -> !unit(name).isEmpty()).toList();
            stated.stream()
                    .filter(name -> !unit(name).equalsIgnoreCase(unit(stated.get(0)))
                            || (name.equals(DataSet.SD)
                                    && stated.size() == 1
                                    && unit(name).equals("%")))
                    .findFirst()
                    .ifPresent(name -> warnings.accept(new Warning(
                            "doubtful_column",
                            table.file() + ": " + name + " is said to be in '" + unit(name)
                                    + "', but is taken to be in the unit of "
                                    + (name.equals(DataSet.SD) ? model.observedColumn() : stated.get(0))
                                    + "; nothing is converted.")));
        }
    }

    /** Without a datum, as in "m asl". */
    private String unit(String name) {
        Integer column = columns.get(name);
        return column == null ? "" : table.unit(column).replaceFirst("(?s)[\\s,].*", "");
    }
}
