package sonde.formats.export;

import java.io.IOException;
import java.io.Writer;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import sonde.formats.results.Column;
import sonde.inference.field.Axis;
import sonde.inference.field.Domain;
import sonde.inference.field.Grid;
import sonde.inference.field.Mesh;

/**
 * Writes values by cell in VTK's legacy text format. Viewers draw z upwards, so depth becomes elevation; the grid is
 * written as an unstructured one, whose cells can keep their order all the same.
 */
public final class VtkFile {
    /** By the number of axes: VTK's line, quadrilateral and hexahedron. */
    private static final int[] TYPES = {0, 3, 9, 12};

    private static final int TRIANGLE = 5;
    private static final int POLYGON = 7;
    /** A cell's corners in VTK's order, with a bit for each axis along which the corner is at the far side. */
    private static final int[] CORNERS = {0, 1, 3, 2, 4, 5, 7, 6};
    /** The format allows 256 bytes. */
    private static final int LONGEST_TITLE = 60;

    private VtkFile() {}

    /**
     * Leaves out the cells that are not active, and a column with an undefined value, for which the format has no spelling.
     * Names hold no spaces.
     */
    public static void write(Writer out, String title, Domain domain, IntPredicate active, List<Column> columns)
            throws IOException {
        int[] kept = IntStream.range(0, domain.count()).filter(active).toArray();
        int[] line = title.replaceAll("[\\p{Cc}\\p{Zl}\\p{Zp}]", " ")
                .codePoints()
                .limit(LONGEST_TITLE)
                .toArray();
        out.write("# vtk DataFile Version 4.2\n" + ("Sonde " + new String(line, 0, line.length)).strip());
        out.write("\nASCII\nDATASET UNSTRUCTURED_GRID\n");
        if (domain instanceof Mesh mesh) {
            polygons(out, mesh, kept);
        } else {
            points(out, ((Grid) domain).axes());
            cells(out, (Grid) domain, kept);
        }
        List<Column> defined = columns.stream()
                .filter(column ->
                        Arrays.stream(kept).mapToDouble(column.values()).allMatch(Double::isFinite))
                .toList();
        // Readers take all the arrays of a FIELD, but by default only the first of several SCALARS.
        out.write("CELL_DATA " + kept.length + "\nFIELD results " + defined.size() + "\n");
        for (Column column : defined) {
            out.write(column.name() + " 1 " + kept.length + " double\n");
            for (int cell : kept) {
                out.write(column.values().applyAsDouble(cell) + "\n");
            }
        }
    }

    private static void polygons(Writer out, Mesh mesh, int[] kept) throws IOException {
        out.write("POINTS " + mesh.points().length + " double\n");
        for (double[] point : mesh.points()) {
            out.write(point[0] + " " + point[1] + " 0.0\n");
        }
        out.write("CELLS " + kept.length + " "
                + Arrays.stream(kept).map(cell -> mesh.corners(cell).length + 1).sum() + "\n");
        for (int cell : kept) {
            out.write(Arrays.stream(mesh.corners(cell))
                    .mapToObj(point -> " " + point)
                    .collect(Collectors.joining("", Integer.toString(mesh.corners(cell).length), "\n")));
        }
        out.write("CELL_TYPES " + kept.length + "\n");
        for (int cell : kept) {
            int corners = mesh.corners(cell).length;
            out.write((corners == 3 ? TRIANGLE : corners == 4 ? TYPES[2] : POLYGON) + "\n");
        }
    }

    private static void points(Writer out, List<Axis> axes) throws IOException {
        int count = axes.stream().mapToInt(axis -> axis.cells() + 1).reduce(1, Math::multiplyExact);
        out.write("POINTS " + count + " double\n");
        for (int point = 0; point < count; point++) {
            double[] place = new double[3];
            int rest = point;
            for (Axis axis : axes) {
                int edge = rest % (axis.cells() + 1);
                place["xyz".indexOf(axis.name())] = axis.from() + (axis.to() - axis.from()) * edge / axis.cells();
                rest /= axis.cells() + 1;
            }
            out.write(place[0] + " " + place[1] + " " + (0 - place[2]) + "\n");
        }
    }

    private static void cells(Writer out, Grid grid, int[] kept) throws IOException {
        List<Axis> axes = grid.axes();
        int corners = 1 << axes.size();
        // With z turned over, a hexahedron must start from its deeper face, or its volume would be negative.
        int flip = axes.size() == 3 ? 4 : 0;
        out.write("CELLS " + kept.length + " " + kept.length * (corners + 1) + "\n");
        for (int cell : kept) {
            out.write(Integer.toString(corners));
            for (int corner = 0; corner < corners; corner++) {
                out.write(" " + point(axes, cell, CORNERS[corner] ^ flip));
            }
            out.write('\n');
        }
        out.write("CELL_TYPES " + kept.length + "\n" + (TYPES[axes.size()] + "\n").repeat(kept.length));
    }

    private static int point(List<Axis> axes, int cell, int farSides) {
        int point = 0;
        int stride = 1;
        int rest = cell;
        for (int a = 0; a < axes.size(); a++) {
            int cells = axes.get(a).cells();
            point += stride * (rest % cells + ((farSides >> a) & 1));
            stride *= cells + 1;
            rest /= cells;
        }
        return point;
    }
}
