package sonde.formats.snapshots;

import java.io.IOException;
import java.io.Writer;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.function.Consumer;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntUnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import sonde.formats.InputException;
import sonde.formats.SourceFile;
import sonde.formats.table.Table;
import sonde.inference.Figures;
import sonde.inference.Warning;
import sonde.inference.field.Axis;
import sonde.inference.field.Domain;
import sonde.inference.field.Grid;
import sonde.inference.snesim.Extent;

/**
 * An ensemble of fields in a GSLIB, SGeMS or delimited file. Each column holds one snapshot, or several end to end; or else each
 * row holds one. Columns of coordinates or of cell numbers give the cells' order. Without them it is the field's own, but that
 * GSLIB's layers start at the bottom.
 */
public final class SnapshotFile {
    private SnapshotFile() {}

    /**
     * The values by snapshot and then cell.
     *
     * @param conversion applied to each; it throws {@link IllegalArgumentException} to refuse one
     */
    public static double[][] read(
            SourceFile file, Domain domain, DoubleUnaryOperator conversion, Consumer<Warning> warnings) {
        Values values = new Values(file, warnings);
        Table table = values.table;
        int cells = domain.count();
        if (domain instanceof Grid grid && values.extent.isPresent()) {
            Extent ours =
                    Values.squeezed(grid.axes().stream().mapToInt(Axis::cells).toArray());
            if (!ours.equals(values.extent.get())) {
                throw new InputException(
                        file.name(),
                        1,
                        "these snapshots are " + values.extent.get().label() + ", and the field is " + ours.label());
            }
        }
        boolean mayBeRows = values.columns.length == cells
                && values.extent.isEmpty()
                && table.find("cell").isEmpty()
                && axes(table, domain).isEmpty();
        if (mayBeRows && table.rows() == cells) {
            throw new InputException(
                    file.name(),
                    table.headerLine(),
                    "there are as many rows and columns as cells, so either could be the snapshots; give each cell a row, and add a column named cell");
        }
        if (mayBeRows) {
            return IntStream.range(0, table.rows())
                    .mapToObj(row -> Arrays.stream(values.columns)
                            .mapToDouble(column -> values.at(row, column, conversion))
                            .toArray())
                    .toArray(double[][]::new);
        }
        if (table.rows() % cells != 0) {
            throw new InputException(
                    file.name(),
                    "it has " + Figures.count(table.rows()) + " rows of " + Figures.count(values.columns.length)
                            + " values, and the field has " + Figures.count(cells)
                            + " cells; give each cell a row, and each snapshot a column");
        }
        return byColumn(values, domain, conversion, order(values, domain, warnings));
    }

    private static Optional<int[]> axes(Table table, Domain domain) {
        return Optional.of(domain.axisNames().stream()
                        .flatMapToInt(name -> table.find(name).stream())
                        .toArray())
                .filter(found -> found.length == domain.axisNames().size());
    }

    /** The cell of each row. */
    private static IntUnaryOperator order(Values values, Domain domain, Consumer<Warning> warnings) {
        Table table = values.table;
        int cells = domain.count();
        Optional<int[]> axes = axes(table, domain);
        if (axes.isPresent()) {
            return row -> locate(values, row, axes.get(), domain);
        }
        return numbering(table, cells).orElseGet(() -> {
            int layers = layersFromBottom(values, domain, warnings);
            return row -> Values.flipped(row % cells, cells, layers);
        });
    }

    /** From a column named cell, if it counts the cells from 0 or from 1. Otherwise it only labels the rows. */
    private static Optional<IntUnaryOperator> numbering(Table table, int cells) {
        int column = table.find("cell").orElse(-1);
        if (column < 0 || !IntStream.range(0, table.rows()).allMatch(row -> table.isNumber(row, column))) {
            return Optional.empty();
        }
        double[] numbers = IntStream.range(0, table.rows())
                .mapToDouble(row -> table.number(row, column))
                .toArray();
        double first = Arrays.stream(numbers).min().orElseThrow();
        boolean counts = (first == 0 || first == 1)
                && Arrays.stream(numbers).allMatch(number -> number == Math.rint(number) && number < first + cells);
        return counts ? Optional.of(row -> (int) (numbers[row] - first)) : Optional.empty();
    }

    /** How many layers to turn over; 1 for none. */
    private static int layersFromBottom(Values values, Domain domain, Consumer<Warning> warnings) {
        if (!values.geoEas || values.layers > 1 || !(domain instanceof Grid grid)) {
            return values.layers;
        }
        Axis last = grid.axes().get(grid.axes().size() - 1);
        if (!last.name().equals("z") || last.cells() == 1) {
            return 1;
        }
        boolean solid = grid.axes().size() == 3 && values.extent.isEmpty();
        warnings.accept(new Warning(
                "grid_orientation",
                values.table.file() + " does not state its layers along z, so its first cells are put at the "
                        + (solid ? "bottom" : "top")
                        + " of the field. A size such as 50x1x20 in its title says that it starts at the"
                        + " bottom, as GSLIB's grids do; columns of coordinates can give any order."));
        return solid ? last.cells() : 1;
    }

    private static double[][] byColumn(
            Values values, Domain domain, DoubleUnaryOperator conversion, IntUnaryOperator order) {
        Table table = values.table;
        int cells = domain.count();
        int width = values.columns.length;
        double[][] snapshots = new double[table.rows() / cells * width][cells];
        int[] lines = new int[table.rows()];
        for (int row = 0; row < table.rows(); row++) {
            int cell = order.applyAsInt(row);
            int place = row / cells * cells + cell;
            if (lines[place] > 0) {
                throw values.bad(
                        row,
                        "this row is in the same cell as line " + lines[place]
                                + "; give one row for each cell, at its centre");
            }
            lines[place] = table.line(row);
            for (int k = 0; k < width; k++) {
                snapshots[row / cells * width + k][cell] = values.at(row, values.columns[k], conversion);
            }
        }
        return snapshots;
    }

    private static int locate(Values values, int row, int[] axes, Domain domain) {
        return domain.locate(Arrays.stream(axes)
                        .mapToDouble(column -> values.at(row, column, place -> place))
                        .toArray())
                .orElseThrow(() -> values.bad(row, "this row's coordinates are outside the field"));
    }

    /** Writes a row for each cell and a column for each snapshot, as CSV or as the GSLIB that SGeMS reads, from the bottom layer up. */
    public static void write(Writer out, double[][] snapshots, Extent extent, boolean csv) throws IOException {
        String between = csv ? "," : " ";
        out.write(
                csv
                        ? "cell,"
                        : "snapshots (" + extent.columns() + "x" + extent.rows() + "x" + extent.layers() + ")\n"
                                + snapshots.length + "\n");
        out.write(IntStream.rangeClosed(1, snapshots.length)
                .mapToObj(k -> "snapshot_" + k)
                .collect(Collectors.joining(csv ? "," : "\n", "", "\n")));
        Map<Double, String> texts = new HashMap<>();
        for (int cell = 0; cell < extent.cells(); cell++) {
            int from = Values.flipped(cell, (int) extent.cells(), extent.layers());
            StringJoiner line = new StringJoiner(between, csv ? from + between : "", "\n");
            for (double[] snapshot : snapshots) {
                line.add(texts.computeIfAbsent(snapshot[from], Figures::full));
            }
            out.write(line.toString());
        }
    }
}
