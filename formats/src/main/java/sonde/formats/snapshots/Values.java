package sonde.formats.snapshots;

import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import sonde.formats.InputException;
import sonde.formats.SourceFile;
import sonde.formats.table.GeoEas;
import sonde.formats.table.Table;
import sonde.inference.Warning;
import sonde.inference.snesim.Extent;

/** The numbers of a table of snapshots or of an image, none of which may be missing. */
final class Values {
    /** Columns that say where a row is, and hold no snapshot. */
    private static final List<String> PLACES = List.of("x", "y", "z", "cell", "active");

    final Table table;

    /** The columns that hold values. */
    final int[] columns;

    /** The size that a GSLIB or SGeMS file states. */
    final Optional<Extent> extent;

    /** Whether the file is GSLIB's or SGeMS's, whose z rises from the bottom layer. */
    final boolean geoEas;

    /** The layers along z that it states; 1 if it states none. */
    final int layers;

    Values(SourceFile file, Consumer<Warning> warnings) {
        this.table = Table.read(file, List.of());
        table.skippedLines().forEach(warnings);
        Set<Integer> places = PLACES.stream()
                .flatMapToInt(name -> table.find(name).stream())
                .boxed()
                .collect(Collectors.toSet());
        this.columns = table.withoutLabels(
                IntStream.range(0, table.width())
                        .filter(column -> !places.contains(column)
                                && (table.names().isEmpty()
                                        || !table.names().get(column).isEmpty())),
                warnings);
        if (table.rows() == 0 || columns.length == 0) {
            throw new InputException(file.name(), table.headerLine(), "no values follow this line");
        }
        Optional<GeoEas> head = GeoEas.of(file.text());
        Optional<int[]> size = head.flatMap(GeoEas::gridSize);
        this.extent = size.map(Values::squeezed);
        this.geoEas = head.isPresent();
        this.layers = size.map(counts -> counts[2]).orElse(1);
    }

    /** A cell's number when the layers are counted from the other end. */
    static int flipped(int cell, int cells, int layers) {
        int layer = cells / layers;
        return (layers - 1 - cell / layer) * layer + cell % layer;
    }

    /** Without the axes that have one cell, so that a section along x and z is like one along x and y. */
    static Extent squeezed(int... counts) {
        int[] kept = Arrays.stream(counts).filter(count -> count != 1).toArray();
        return kept.length == 0 ? Extent.of(1) : Extent.of(kept);
    }

    /** A number, converted by a function that throws {@link IllegalArgumentException} to refuse it. */
    double at(int row, int column, DoubleUnaryOperator conversion) {
        double value = table.genuine(row, column);
        if (Double.isNaN(value)) {
            throw bad(row, "column " + (column + 1) + " has no value; every cell needs one");
        }
        try {
            return conversion.applyAsDouble(value);
        } catch (IllegalArgumentException e) {
            throw bad(row, Objects.requireNonNull(e.getMessage()));
        }
    }

    InputException bad(int row, String cause) {
        return table.bad(row, cause);
    }
}
