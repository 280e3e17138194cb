package sonde.formats.snapshots;

import java.util.HashSet;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.DoubleUnaryOperator;
import sonde.formats.InputException;
import sonde.formats.SourceFile;
import sonde.formats.table.GeoEas;
import sonde.formats.table.Table;
import sonde.inference.Figures;
import sonde.inference.Warning;
import sonde.inference.snesim.Extent;
import sonde.inference.snesim.Image;

/** Reads a training image: a GSLIB or SGeMS grid of one variable, or a matrix whose first row is the lowest y. A grid's layers are turned over, since a field's z is depth. */
public final class ImageFile {
    private static final int MAX_CELLS = 1 << 21;

    private ImageFile() {}

    /**
     * Reads an image from which fields of some extent are to be made.
     *
     * @param check throws {@link IllegalArgumentException} to refuse a code
     */
    public static Image read(SourceFile file, Extent wanted, DoubleUnaryOperator check, Consumer<Warning> warnings) {
        Values values = new Values(file, warnings);
        Extent extent = extent(values);
        if (extent.dimensions() != wanted.dimensions()) {
            throw new InputException(
                    file.name(),
                    "this image is " + extent.label() + ", and cannot train fields of " + wanted.label()
                            + "; they must have the same number of axes");
        }
        double[] codes = new double[(int) extent.cells()];
        Set<Double> seen = new HashSet<>();
        for (int cell = 0; cell < codes.length; cell++) {
            int row = cell / values.columns.length;
            int column = values.columns[cell % values.columns.length];
            double code = values.at(row, column, value -> value + 0.0);
            codes[Values.flipped(cell, codes.length, values.layers)] = code;
            if (seen.add(code)) {
                values.at(row, column, check);
            }
            if (seen.size() > Image.MAX_FACIES) {
                throw values.bad(
                        row,
                        "by here the image has more than " + Image.MAX_FACIES
                                + " different values; it must hold facies codes, not a continuous property");
            }
        }
        if (seen.size() < 2) {
            throw new InputException(
                    file.name(), "the image has the same value everywhere; it needs two facies or more");
        }
        return Image.of(extent, codes);
    }

    /** Whether an image states that it has several layers along z. */
    public static boolean isLayered(SourceFile file) {
        return GeoEas.of(file.text())
                .flatMap(GeoEas::gridSize)
                .filter(size -> size[2] > 1)
                .isPresent();
    }

    private static Extent extent(Values values) {
        Table table = values.table;
        int width = values.columns.length;
        if (width > 1 && !table.names().isEmpty() && values.extent.isPresent()) {
            throw new InputException(
                    table.file(),
                    table.headerLine(),
                    "a training image has one variable, and this file has " + width + "; keep only the facies");
        }
        if (width == 1 && values.extent.isEmpty()) {
            throw new InputException(
                    table.file(),
                    1,
                    "the image's size is not given; put it on the first line of a GSLIB file, such as 250 250 1, or write the image as a matrix");
        }
        Extent extent = values.extent.orElse(Extent.of(width, table.rows()));
        if (extent.cells() != (long) width * table.rows()) {
            throw new InputException(
                    table.file(),
                    1,
                    "the size " + extent.label() + " needs " + Figures.count(extent.cells()) + " values, and there are "
                            + Figures.count(table.rows()));
        }
        if (extent.cells() > MAX_CELLS) {
            throw new InputException(
                    table.file(),
                    "the image has " + Figures.count(extent.cells()) + " cells, and the limit is "
                            + Figures.count(MAX_CELLS) + "; crop it");
        }
        return extent;
    }
}
