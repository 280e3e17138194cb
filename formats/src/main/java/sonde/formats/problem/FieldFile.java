package sonde.formats.problem;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.IntPredicate;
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

/** Reads a known field: a row for each cell, in any order, with its coordinates and {@code value}. A run's own field.csv will do. */
public final class FieldFile {
    private static final String VALUE = "value";

    /** The columns of a run's field.csv that can stand for the field, best first. A run that finds only the mode leaves q50 empty. */
    private static final List<String> ESTIMATES = List.of("q50", "map", "mean");

    private FieldFile() {}

    /** The columns that such a file is expected to have. */
    public static List<String> columns(Domain domain) {
        return Stream.concat(domain.axisNames().stream(), Stream.of(VALUE)).toList();
    }

    /** The values of a field that has no inactive cells. */
    public static double[] read(SourceFile file, Domain domain, Consumer<Warning> warnings) {
        return read(file, domain, cell -> true, Optional.empty(), warnings);
    }

    /**
     * The values by cell. An inactive cell needs no row and no value; without one it takes that of the active cell below it.
     *
     * @param column the name of the column of values, if the user has given one
     */
    public static double[] read(
            SourceFile file, Domain domain, IntPredicate active, Optional<String> column, Consumer<Warning> warnings) {
        Table table = Table.read(
                file, Stream.concat(columns(domain).stream(), column.stream()).toList());
        table.skippedLines().forEach(warnings);
        return read(
                table.renamed(Map.of(), name -> name.equals(VALUE) ? ". Name it so, or pick one with --column" : ""),
                domain,
                active,
                column,
                warnings);
    }

    /** The same, from a table that has been read. */
    public static double[] read(
            Table table, Domain domain, IntPredicate active, Optional<String> column, Consumer<Warning> warnings) {
        String name = column.orElseGet(() -> valueColumn(table, warnings));
        int[] columns = table.require(
                Stream.concat(domain.axisNames().stream(), Stream.of(name)).toList());
        int[] place = Arrays.copyOf(columns, columns.length - 1);
        int value = columns[place.length];
        double[] values = new double[domain.count()];
        Arrays.fill(values, Double.NaN);
        int[] lines = new int[values.length];
        for (int row = 0; row < table.rows(); row++) {
            int cell = cellOf(table.present(row, place), domain, table, row);
            if (lines[cell] > 0) {
                throw table.bad(
                        row,
                        "this row is in the same cell as line " + lines[cell]
                                + "; give one row for each of the problem's " + values.length
                                + " cells, at its centre");
            }
            lines[cell] = table.line(row);
            if (active.test(cell) || (table.isPlainNumber(row, value) && table.number(row, value) != 0)) {
                values[cell] = table.present(row, value);
            }
        }
        requireActive(table, domain, active, values);
        if (domain instanceof Grid grid) {
            int across = grid.axes().get(0).cells();
            for (int cell = values.length - across - 1; cell >= 0; cell--) {
                values[cell] = Double.isNaN(values[cell]) ? values[cell + across] : values[cell];
            }
        }
        return values;
    }

    private static String valueColumn(Table table, Consumer<Warning> warnings) {
        if (table.find(VALUE).isPresent() || table.find("cell").isEmpty()) {
            return VALUE;
        }
        Optional<String> estimate = ESTIMATES.stream()
                .filter(name -> table.find(name).stream()
                        .anyMatch(column ->
                                IntStream.range(0, table.rows()).anyMatch(row -> table.isNumber(row, column))))
                .findFirst();
        estimate.ifPresent(name -> warnings.accept(new Warning(
                "doubtful_column",
                table.file() + " has no column " + VALUE + ", so its column " + name + " is taken for the field.")));
        return estimate.orElse(VALUE);
    }

    private static void requireActive(Table table, Domain domain, IntPredicate active, double[] values) {
        IntStream.range(0, values.length)
                .filter(cell -> active.test(cell) && Double.isNaN(values[cell]))
                .findFirst()
                .ifPresent(empty -> {
                    throw new InputException(
                            table.file(),
                            "it has " + table.rows() + " rows for "
                                    + IntStream.range(0, values.length)
                                            .filter(active)
                                            .count()
                                    + " cells, and none for the cell at "
                                    + Arrays.stream(domain.cells().centres()[empty])
                                            .mapToObj(Figures::full)
                                            .collect(Collectors.joining(", ")));
                });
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
