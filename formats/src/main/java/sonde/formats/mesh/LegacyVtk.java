package sonde.formats.mesh;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.DoubleSupplier;
import java.util.function.IntSupplier;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.formats.SourceFile;
import sonde.inference.Figures;
import sonde.inference.field.Mesh;

/** Reads an unstructured grid or polygonal data in VTK's legacy format, up to version 5.1, as text or binary. */
final class LegacyVtk {
    private static final int STRIP = 6;
    private static final int POLYGON = 7;

    private final Words words;
    private final boolean binary;
    private final List<int[]> cells = new ArrayList<>();
    private final List<Integer> lines = new ArrayList<>();

    private LegacyVtk(Words words, boolean binary) {
        this.words = words;
        this.binary = binary;
    }

    static Mesh read(SourceFile file, String text, boolean binary) {
        Words words = new Words(file.name(), text);
        words.hasNext();
        words.restOfLine();
        words.restOfLine();
        words.seek("DATASET");
        String kind = words.next();
        if (!kind.equals("UNSTRUCTURED_GRID") && !kind.equals("POLYDATA")) {
            throw words.bad(
                    "the dataset must be an UNSTRUCTURED_GRID or POLYDATA; for a regular grid, give field.x and field.y in place of field.mesh");
        }
        LegacyVtk reader = new LegacyVtk(words, binary);
        Polygons polygons = new Polygons(file.name());
        double[][] points = reader.points();
        if (kind.equals("POLYDATA")) {
            reader.readPolyData(polygons, file.legacy());
        } else {
            words.seek("CELLS");
            reader.readCells();
            reader.addCells(polygons, reader.types());
        }
        return polygons.on(points);
    }

    private double[][] points() {
        words.seek("POINTS");
        double[][] points = new double[words.count()][];
        DoubleSupplier coordinates = values(words.next());
        for (int i = 0; i < points.length; i++) {
            points[i] =
                    Arrays.copyOf(DoubleStream.generate(coordinates).limit(3).toArray(), 2);
        }
        return points;
    }

    private void readPolyData(Polygons polygons, boolean legacy) {
        String[] sections = {"POLYGONS", "TRIANGLE_STRIPS", "POINT_DATA", "CELL_DATA"};
        String section = words.seek("POLYGONS", legacy ? "POLYGONS" : "TRIANGLE_STRIPS");
        while (!section.endsWith("_DATA")) {
            int type = section.equals("POLYGONS") ? POLYGON : STRIP;
            readCells();
            addCells(polygons, () -> type);
            section = words.find(sections).filter(next -> !legacy).orElse("CELL_DATA");
        }
    }

    private void addCells(Polygons polygons, IntSupplier types) {
        for (int cell = 0; cell < cells.size(); cell++) {
            int line = lines.get(cell);
            int type = types.getAsInt();
            (type == STRIP ? triangles(cells.get(cell)) : corners(cells.get(cell), type).stream())
                    .forEach(corners -> polygons.add(corners, line));
        }
        cells.clear();
        lines.clear();
    }

    /** A strip repeats a point to turn a corner, which leaves triangles without area. */
    private static Stream<int[]> triangles(int[] strip) {
        return IntStream.range(2, strip.length)
                .mapToObj(k -> Arrays.copyOfRange(strip, k - 2, k + 1))
                .filter(corners -> IntStream.of(corners).distinct().count() == 3);
    }

    private IntSupplier types() {
        words.seek("CELL_TYPES");
        if (words.count() != cells.size()) {
            throw words.bad("CELL_TYPES must count the " + Figures.count(cells.size()) + " cells");
        }
        return wholes("INT");
    }

    private void readCells() {
        int count = words.count();
        int size = words.count();
        int[] lengths = new int[0];
        IntSupplier entries;
        boolean offsets = words.take("OFFSETS");
        if (offsets) {
            int[] starts = IntStream.generate(wholes(words.next())).limit(count).toArray();
            lengths = IntStream.range(1, count)
                    .map(k -> starts[k] - starts[k - 1])
                    .toArray();
            words.seek("CONNECTIVITY");
            entries = wholes(words.next());
        } else {
            entries = wholes("INT");
        }
        for (int cell = 0; cell < (offsets ? lengths.length : count); cell++) {
            int length = offsets ? lengths[cell] : entries.getAsInt();
            if (length < 0 || length > size) {
                throw words.bad("a cell cannot have " + length + " points");
            }
            cells.add(IntStream.generate(entries).limit(length).toArray());
            lines.add(words.line());
        }
    }

    /** Nothing for the vertices and lines with which mesh generators mark boundaries. */
    private Optional<int[]> corners(int[] cell, int type) {
        int[] order = switch (type) {
            case 0, 1, 2, 3, 4, 21, 35, 68 -> new int[0];
            case 5, 22, 34, 69 -> new int[] {0, 1, 2};
            case POLYGON -> IntStream.range(0, Math.max(cell.length, 3)).toArray();
            case 8 -> new int[] {0, 1, 3, 2};
            case 9, 23, 28, 30, 70 -> new int[] {0, 1, 2, 3};
            default ->
                throw words.bad("cell type " + type
                        + " is not a triangle, quadrilateral or polygon; the mesh must be two-dimensional");
        };
        if (order.length > cell.length) {
            throw words.bad("a cell of type " + type + " has only " + cell.length + " points");
        }
        return Optional.of(Arrays.stream(order).map(k -> cell[k]).toArray()).filter(corners -> corners.length > 0);
    }

    private IntSupplier wholes(String type) {
        DoubleSupplier values = values(type);
        return () -> words.whole(values.getAsDouble());
    }

    /** The numbers that start on the next line. */
    private DoubleSupplier values(String type) {
        if (!binary) {
            return words::number;
        }
        int bytes = switch (type) {
            case "CHAR", "SIGNED_CHAR", "UNSIGNED_CHAR" -> 1;
            case "SHORT", "UNSIGNED_SHORT" -> 2;
            case "FLOAT", "INT", "UNSIGNED_INT", "VTKIDTYPE", "VTKTYPEINT32", "VTKTYPEUINT32" -> 4;
            case "DOUBLE", "LONG", "UNSIGNED_LONG", "VTKTYPEINT64", "VTKTYPEUINT64" -> 8;
            default -> throw words.bad("binary numbers of this type cannot be read; save the mesh as ASCII");
        };
        words.restOfLine();
        boolean floating = type.equals("FLOAT") || type.equals("DOUBLE");
        boolean signed = !type.startsWith("UNSIGNED") && !type.contains("UINT");
        return () -> words.binary(bytes, floating, signed);
    }
}
