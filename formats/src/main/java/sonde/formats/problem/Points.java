package sonde.formats.problem;

import java.util.List;
import java.util.function.Consumer;
import sonde.formats.InputException;
import sonde.formats.table.Table;
import sonde.inference.Warning;

/** A table of values at places in the field, with its columns found by name. */
record Points(Table table, int[] columns) {
    /** Reads the file that a key names, which must have some columns and at least one row. */
    static Points read(
            Settings settings, FileSource files, String key, List<String> names, Consumer<Warning> warnings) {
        Table table = ColumnChoices.read(settings, files, key, names, warnings);
        int[] columns = table.require(names);
        if (table.rows() == 0) {
            throw new InputException(table.file(), table.headerLine(), "no rows follow this line");
        }
        return new Points(table, columns);
    }

    /** A row's numbers, in the order of the names. */
    double[] numbers(int row) {
        return table.present(row, columns);
    }

    InputException bad(int row, String cause) {
        return table.bad(row, cause);
    }
}
