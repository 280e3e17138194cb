package sonde.formats.problem;

import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.Pattern;
import sonde.formats.table.Table;
import sonde.inference.field.Domain;

/** Reads the column {@code use} of a table of data. A row that is not in use is predicted if it can be, and is never refused. */
record UnusedRows(Table table, ModelSchema model, Map<String, Integer> columns) {
    private static final Pattern TRUE = Pattern.compile("(?i)1(?:[.,]0+)?|true|yes");
    private static final Pattern FALSE = Pattern.compile("(?i)0(?:[.,]0+)?|false|no");

    boolean isUsed(int row) {
        String text = columns.containsKey(DataSet.USE) ? table.text(row, index(DataSet.USE)) : "1";
        if (!isFalse(text) && !TRUE.matcher(text).matches()) {
            throw table.bad(row, "use is '" + text + "'; give 1 to fit the row, or 0 only to predict it");
        }
        return !isFalse(text);
    }

    static boolean isFalse(String text) {
        return FALSE.matcher(text).matches();
    }

    /** Those that cannot be predicted, each with the reason. */
    SortedMap<Integer, String> placeless(Domain domain) {
        SortedMap<Integer, String> reasons = new TreeMap<>();
        for (int row = 0; row < table.rows(); row++) {
            int at = row;
            if (!isUsed(row)) {
                model.coordinates().stream()
                        .filter(name -> columns.containsKey(name) && !table.isPlainNumber(at, index(name)))
                        .filter(name -> !model.mayBeRemote(name)
                                || !table.text(at, index(name)).isEmpty())
                        .findFirst()
                        .map(name -> "has no " + name)
                        .or(() -> Optional.of("lies outside the field").filter(reason -> isOutside(at, domain)))
                        .ifPresent(reason -> reasons.put(at, "it is not in use, and " + reason));
            }
        }
        return reasons;
    }

    /** A sensor that is still to be projected onto a section cannot be judged. */
    private boolean isOutside(int row, Domain domain) {
        List<String> axes = domain.axisNames();
        return model.sensorPrefixes().stream()
                .filter(prefix -> axes.stream()
                        .allMatch(axis -> model.placeColumns().contains(prefix + axis)
                                && columns.containsKey(prefix + axis)
                                && table.isNumber(row, index(prefix + axis))))
                .filter(prefix -> !axes.contains("x") || axes.contains("y") || !columns.containsKey(prefix + "y"))
                .anyMatch(prefix -> domain.locate(axes.stream()
                                .mapToDouble(axis -> table.number(row, index(prefix + axis)))
                                .toArray())
                        .isEmpty());
    }

    private int index(String name) {
        return Objects.requireNonNull(columns.get(name), name);
    }
}
