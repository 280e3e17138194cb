package sonde.formats.results;

import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.formats.InputException;
import sonde.formats.SourceFile;
import sonde.formats.table.Table;
import sonde.inference.Figures;
import sonde.inference.Warning;
import sonde.inference.field.Axis;
import sonde.inference.field.Domain;
import sonde.inference.field.Grid;

/** Reads a known field: a row for each cell, in any order, with its coordinates and {@code value}. */
public final class FieldFile {
    private static final String VALUE = "value";

    private FieldFile() {}

    /** The values by cell. */
    public static double[] read(SourceFile file, Domain domain, Consumer<Warning> warnings) {
        List<String> names =
                Stream.concat(domain.axisNames().stream(), Stream.of(VALUE)).toList();
        Table table = Table.read(file, names);
        table.skippedLines().forEach(warnings);
        int[] columns = table.require(names);
        double[] values = new double[domain.count()];
        int[] lines = new int[values.length];
        for (int row = 0; row < table.rows(); row++) {
            double[] numbers = table.present(row, columns);
            int cell = cellOf(Arrays.copyOf(numbers, numbers.length - 1), domain, table, row);
            if (lines[cell] > 0) {
                throw table.bad(
                        row,
                        "this row is in the same cell as line " + lines[cell]
                                + "; give one row for each of the problem's " + values.length
                                + " cells, at its centre");
            }
            lines[cell] = table.line(row);
            values[cell] = numbers[numbers.length - 1];
        }
        if (table.rows() < values.length) {
            int empty = IntStream.range(0, lines.length)
                    .filter(cell -> lines[cell] == 0)
                    .findFirst()
                    .orElseThrow();
            throw new InputException(
                    file.name(),
                    "it has " + table.rows() + " rows for " + values.length + " cells, and none for the cell at "
                            + Arrays.stream(domain.cells().centres()[empty])
                                    .mapToObj(Figures::full)
                                    .collect(Collectors.joining(", ")));
        }
        return values;
    }

    private static int cellOf(double[] point, Domain domain, Table table, int row) {
        for (int a = 0; domain instanceof Grid grid && a < point.length; a++) {
            Axis axis = grid.axes().get(a);
            if (!axis.contains(point[a])) {
                throw table.bad(row, axis.outside(axis.name(), point[a]));
            }
        }
        return domain.locate(point).orElseThrow(() -> table.bad(row, "this row is in no cell of the mesh"));
    }
}
