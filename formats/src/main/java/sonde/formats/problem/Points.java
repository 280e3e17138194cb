package sonde.formats.problem;

import java.util.Arrays;
import java.util.List;
import sonde.formats.InputException;
import sonde.formats.table.Table;

/** A table of values at places in the field, with its columns found by name. */
record Points(Table table, List<String> names, int[] columns) {
    /** Reads the file that a key names, which must have some columns and at least one row. */
    static Points read(FileSource files, String key, List<String> names) {
        Table table = Table.read(files.open(key), names);
        int[] columns = names.stream()
                .mapToInt(name -> table.find(name)
                        .orElseThrow(() -> new InputException(
                                table.file(),
                                table.headerLine(),
                                "there is no column " + name + "; " + key + " needs the columns "
                                        + String.join(", ", names))))
                .toArray();
        if (table.rows() == 0) {
            throw new InputException(table.file(), table.headerLine(), "no rows follow this line");
        }
        return new Points(table, names, columns);
    }

    /** A row's numbers, in the order of the names. */
    double[] numbers(int row) {
        double[] numbers = Arrays.stream(columns)
                .mapToDouble(column -> table.genuine(row, column))
                .toArray();
        for (int i = 0; i < numbers.length; i++) {
            if (Double.isNaN(numbers[i])) {
                throw bad(row, names.get(i) + " is missing");
            }
        }
        return numbers;
    }

    InputException bad(int row, String cause) {
        return new InputException(table.file(), table.line(row), cause);
    }
}
