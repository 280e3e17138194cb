package sonde.formats.problem;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.formats.table.Table;
import sonde.inference.Warning;

/** Matches a table's columns to the names that its reader wants: by {@code data.columns}, or by {@code KEY_columns} for any other. */
public final class ColumnChoices {
    static final String SUFFIX = "_columns";
    static final String OF_DATA = "data.columns.";

    private ColumnChoices() {}

    /** The table in the file that a key names, with the reader's names on the columns that the problem picks. */
    public static Table read(
            Settings settings, FileSource files, String key, List<String> names, Consumer<Warning> warnings) {
        String section = key + SUFFIX;
        List<String> allowed = new ArrayList<>(names);
        if (key.endsWith(".measurements")) {
            allowed.add(DataSet.SD);
        }
        requireKnown(settings, section, allowed);
        // A site's tables tend to share their names for the coordinates.
        List<String> inherited = Keys.AXES.stream()
                .filter(axis ->
                        names.contains(axis) && settings.isSet(OF_DATA + axis) && !settings.isNumber(OF_DATA + axis))
                .toList();
        Table table = Table.read(
                files.open(key),
                Stream.of(
                                names.stream(),
                                settings.keysUnder(section).stream().map(settings::text),
                                inherited.stream().map(axis -> settings.text(OF_DATA + axis)))
                        .flatMap(some -> some)
                        .toList());
        Map<String, Integer> columns = new LinkedHashMap<>();
        for (String name : allowed) {
            if (settings.isSet(section + "." + name)) {
                add(columns, name, require(settings, section + "." + name, table), table, settings, section + ".");
            }
        }
        Map<Integer, String> chosen = new HashMap<>();
        columns.forEach((name, column) -> chosen.put(column, name));
        inherited.stream()
                .filter(axis -> !columns.containsKey(axis) && table.find(axis).isEmpty())
                .forEach(axis ->
                        pick(settings, OF_DATA + axis, table).ifPresent(column -> chosen.putIfAbsent(column, axis)));
        Table named = table.renamed(
                chosen,
                name -> ". Name it so, or pick one with " + section + " = { " + name
                        + " = \"its name\" }, or by position");
        Table kept = settings.isLegacy() ? named : withoutUnused(named, names, warnings);
        kept.skippedLines().forEach(warnings);
        return kept;
    }

    /** Any table may leave rows out with a column {@code use}, as the data do. */
    private static Table withoutUnused(Table table, List<String> names, Consumer<Warning> warnings) {
        int[] others =
                names.stream().flatMapToInt(name -> table.find(name).stream()).toArray();
        SortedMap<Integer, String> reasons = new TreeMap<>();
        optional(table, DataSet.USE, others, false, warnings)
                .ifPresent(column -> IntStream.range(0, table.rows())
                        .filter(row -> UnusedRows.isFalse(table.text(row, column)))
                        .forEach(row -> reasons.put(row, "it is not in use")));
        return table.without(reasons);
    }

    private static void requireKnown(Settings settings, String section, List<String> allowed) {
        Stream.concat(Stream.of(section).filter(settings::isSet), settings.keysUnder(section).stream())
                .filter(key -> allowed.stream().noneMatch(name -> key.equals(section + "." + name)))
                .findFirst()
                .ifPresent(key -> {
                    throw settings.bad(
                            key, section + " must be a table, with any of the keys " + String.join(", ", allowed));
                });
    }

    /** The column that a key gives by its name, or by its position from 1. */
    static OptionalInt pick(Settings settings, String key, Table table) {
        return settings.isNumber(key)
                ? IntStream.of((int) settings.whole(key, 1, Integer.MAX_VALUE) - 1)
                        .filter(at -> at < table.width())
                        .findAny()
                : table.find(settings.text(key));
    }

    static int require(Settings settings, String key, Table table) {
        return pick(settings, key, table)
                .orElseThrow(() -> settings.bad(
                        key, table.file() + " has no column " + settings.text(key) + "; " + table.listing()));
    }

    /** Gives a name its column, unless another has it. The prefix is that of the keys that pick columns. */
    static void add(
            Map<String, Integer> columns, String name, int column, Table table, Settings settings, String prefix) {
        columns.forEach((other, taken) -> {
            if (taken == column) {
                throw settings.bad(
                        prefix + (settings.isSet(prefix + name) ? name : other),
                        "column " + (column + 1) + " of " + table.file() + " would be both " + other + " and " + name
                                + "; give each its own under " + prefix.substring(0, prefix.length() - 1));
            }
        });
        columns.put(name, column);
    }

    /**
     * A column that the reader can do without. One beyond an empty column belongs to another table, unless the problem picks it.
     *
     * @param others the columns already in use
     */
    static OptionalInt optional(Table table, String name, int[] others, boolean picked, Consumer<Warning> warnings) {
        OptionalInt found = table.find(name);
        if (found.isPresent() && !picked && name.equals(DataSet.USE) && table.isBlank(found.getAsInt())) {
            return OptionalInt.empty();
        }
        if (found.isEmpty()
                || picked
                || others.length == 0
                || IntStream.of(others).anyMatch(other -> table.adjoin(other, found.getAsInt()))) {
            return found;
        }
        warnings.accept(new Warning(
                "doubtful_column",
                table.file() + ": the column " + name
                        + " lies beyond an empty one, so it is taken for part of another table, and is not used."
                        + " If it belongs to this one, remove the empty column."));
        return OptionalInt.empty();
    }
}
