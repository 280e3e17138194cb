package sonde.formats;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.fail;

import java.io.IOException;
import java.io.StringWriter;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import sonde.formats.mesh.MeshFile;
import sonde.formats.snapshots.ImageFile;
import sonde.formats.snapshots.SnapshotFile;
import sonde.formats.table.Table;
import sonde.inference.Figures;
import sonde.inference.field.Axis;
import sonde.inference.field.Grid;
import sonde.inference.field.Mesh;
import sonde.inference.snesim.Extent;
import sonde.inference.snesim.Image;

/** Random contents, written in each of the field's formats, must read back exactly. */
class RoundTripTest {
    private static final int TRIALS = 150;

    private final Random random = new Random(2);

    @Test
    void geoEas() {
        for (int trial = 0; trial < TRIALS; trial++) {
            double[][] values = matrix(1 + random.nextInt(6), 1 + random.nextInt(5));
            List<String> names =
                    List.of("Easting", "depth z", "time (ms)", "v2", "sd").subList(0, values[0].length);
            String text = pick("Survey", "Line 7, spring", "") + "\n" + names.size() + "\n" + String.join("\n", names)
                    + "\n" + rows(values, pick(" ", "\t", "   "));
            Table table = Table.read(file("f.dat", text), List.of());
            assertThat(table.names()).as(text).isEqualTo(names);
            assertThat(numbers(table)).as(text).isDeepEqualTo(values);
        }
    }

    @Test
    void sgt() {
        for (int trial = 0; trial < TRIALS; trial++) {
            double[][] sensors = matrix(2 + random.nextInt(5), 2);
            // As a depth, this elevation is a code for a missing value.
            sensors[0][1] = 999;
            double[][] picks = matrix(1 + random.nextInt(6), 5);
            StringBuilder text = new StringBuilder(sensors.length + pick("", " # sensors")
                    + pick("\n#x y\n", "\n# x\tz\n") + rows(sensors, pick(" ", "\t")) + picks.length + "\n#g s t\n");
            for (double[] pick : picks) {
                int source = random.nextInt(sensors.length);
                int receiver = random.nextInt(sensors.length);
                for (int axis = 0; axis < 2; axis++) {
                    pick[axis] = (1 - 2 * axis) * sensors[source][axis];
                    pick[2 + axis] = (1 - 2 * axis) * sensors[receiver][axis];
                }
                text.append((receiver + 1) + " " + (source + 1) + " " + spelt(pick[4]) + "\n");
            }
            Table table = Table.read(file(pick("f.sgt", "f.txt"), text + pick("", "0\n")), List.of());
            assertThat(numbers(table)).as("%s", text).isDeepEqualTo(picks);
        }
    }

    @Test
    void meshes() {
        for (int trial = 0; trial < TRIALS; trial++) {
            int length = 1 + random.nextInt(6);
            double[][] points = new double[2 * length + 2][];
            Arrays.setAll(points, i ->
                    new double[] {Math.floorDiv(i, 2) + 0.2 * random.nextDouble(), i % 2 + 0.2 * random.nextDouble()});
            int[][] cells = IntStream.range(0, length)
                    .mapToObj(k -> random.nextBoolean()
                            ? new int[][] {{2 * k, 2 * k + 2, 2 * k + 3, 2 * k + 1}}
                            : new int[][] {{2 * k, 2 * k + 2, 2 * k + 3}, {2 * k, 2 * k + 1, 2 * k + 3}})
                    .flatMap(Arrays::stream)
                    .toArray(int[][]::new);
            Mesh expected = new Mesh(points, cells);
            for (String text : List.of(
                    vtk(points, cells, false), vtk(points, cells, true), gmsh2(points, cells), gmsh4(points, cells))) {
                Mesh mesh = MeshFile.read(file("m", text));
                assertThat(mesh.cells().centres())
                        .as(text)
                        .isDeepEqualTo(expected.cells().centres());
                assertThat(mesh.edges()).as(text).isEqualTo(expected.edges());
            }
        }
    }

    private String vtk(double[][] points, int[][] cells, boolean offsets) {
        int corners = Arrays.stream(cells).mapToInt(cell -> cell.length).sum();
        return "# vtk DataFile Version 5.1\nstrip\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS " + points.length
                + " double\n"
                + lines(points.length, i -> place(points[i]))
                + (offsets
                        ? "CELLS " + (cells.length + 1) + " " + corners + "\nOFFSETS vtktypeint64\n"
                                + lines(
                                        cells.length + 1,
                                        k -> ""
                                                + Arrays.stream(cells, 0, k)
                                                        .mapToInt(cell -> cell.length)
                                                        .sum())
                                + "CONNECTIVITY vtktypeint64\n"
                        : "CELLS " + cells.length + " " + (corners + cells.length) + "\n")
                + lines(cells.length, k -> (offsets ? "" : "" + cells[k].length) + corners(cells[k], 0))
                + "CELL_TYPES " + cells.length + "\n" + lines(cells.length, k -> cells[k].length == 3 ? "5" : "9");
    }

    private String gmsh2(double[][] points, int[][] cells) {
        int first = 1 + random.nextInt(99);
        return "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n" + points.length + "\n"
                + lines(points.length, i -> (first + i) + " " + place(points[i]))
                + "$EndNodes\n$Elements\n" + cells.length + "\n"
                + lines(
                        cells.length,
                        k -> (k + 1) + " " + (cells[k].length - 1) + pick(" 0", " 2 7 1") + corners(cells[k], first))
                + "$EndElements\n";
    }

    private String gmsh4(double[][] points, int[][] cells) {
        return "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Nodes\n1 " + points.length + " 1 " + points.length + "\n2 1 0 "
                + points.length + "\n"
                + lines(points.length, i -> "" + (i + 1)) + lines(points.length, i -> place(points[i]))
                + "$EndNodes\n$Elements\n" + cells.length + " " + cells.length + " 1 " + cells.length + "\n"
                + lines(cells.length, k -> "2 1 " + (cells[k].length - 1) + " 1\n" + (k + 1) + corners(cells[k], 1))
                + "$EndElements\n";
    }

    private String place(double[] point) {
        return spelt(point[0]) + " " + spelt(point[1]) + " 0";
    }

    private static String corners(int[] cell, int first) {
        return Arrays.stream(cell).mapToObj(point -> " " + (first + point)).collect(Collectors.joining());
    }

    @Test
    void snapshots() throws IOException {
        for (int trial = 0; trial < TRIALS; trial++) {
            Extent extent = Extent.of(2 + random.nextInt(3), 1 + random.nextInt(3));
            Grid grid = new Grid(List.of(new Axis("x", 0, 1, extent.columns()), new Axis("y", 0, 1, extent.rows())));
            double[][] snapshots = matrix(1 + random.nextInt(12), grid.count());
            // The writer keeps twelve digits.
            Arrays.stream(snapshots)
                    .forEach(own -> Arrays.setAll(own, cell -> Double.parseDouble(Figures.rounded(own[cell], 12))));
            StringWriter out = new StringWriter();
            SnapshotFile.write(out, snapshots, extent, random.nextBoolean());
            String text =
                    snapshots.length != grid.count() && random.nextInt(3) == 0 ? rows(snapshots, ",") : out.toString();
            assertThat(SnapshotFile.read(file("f", text), grid, value -> value, warning -> fail(warning.message())))
                    .as(text)
                    .isDeepEqualTo(snapshots);
        }
    }

    @Test
    void images() {
        for (int trial = 0; trial < TRIALS; trial++) {
            Extent extent = Extent.of(2 + random.nextInt(5), 2 + random.nextInt(5), 1 + random.nextInt(2));
            int[] codes = random.ints(extent.cells(), 0, 4).toArray();
            codes[random.nextInt(codes.length)] = 4;
            String size = extent.columns() + " " + extent.rows() + " " + extent.layers();
            String between = pick(",", " ", ";", "\t");
            String text = extent.layers() == 1 && random.nextBoolean()
                    ? lines(
                            extent.rows(),
                            row -> Arrays.stream(codes, row * extent.columns(), (row + 1) * extent.columns())
                                    .mapToObj(Integer::toString)
                                    .collect(Collectors.joining(between)))
                    : pick(size + "\n1", "image (" + size.replace(' ', 'x') + ")\n1", "image\n1 " + size) + "\nfacies\n"
                            + lines(codes.length, cell -> "" + codes[cell]);
            Image image = ImageFile.read(file("f", text), extent, code -> code, warning -> fail(warning.message()));
            assertThat(image.extent()).as(text).isEqualTo(extent);
            // Of two layers, the file's first is the lower.
            assertThat(IntStream.range(0, codes.length)
                            .map(cell -> (cell + codes.length / extent.layers()) % codes.length)
                            .map(cell -> (int) image.codes()[image.facies()[cell]])
                            .toArray())
                    .as(text)
                    .isEqualTo(codes);
        }
    }

    private static SourceFile file(String name, String text) {
        return new SourceFile(name, text.getBytes(StandardCharsets.UTF_8));
    }

    private static double[][] numbers(Table table) {
        return IntStream.range(0, table.rows())
                .mapToObj(row ->
                        table.present(row, IntStream.range(0, table.width()).toArray()))
                .toArray(double[][]::new);
    }

    private double[][] matrix(int rows, int columns) {
        double[][] values = new double[rows][columns];
        for (double[] row : values) {
            Arrays.setAll(
                    row,
                    column -> random.nextInt(3) == 0
                            ? 1 + random.nextInt(9)
                            : random.nextGaussian() * Math.pow(10, random.nextInt(16) - 8));
        }
        return values;
    }

    private String rows(double[][] values, String between) {
        return lines(
                values.length,
                row -> Arrays.stream(values[row]).mapToObj(this::spelt).collect(Collectors.joining(between)));
    }

    private static String lines(int count, IntFunction<String> line) {
        return IntStream.range(0, count).mapToObj(line).collect(Collectors.joining("\n", "", "\n"));
    }

    private String spelt(double value) {
        return Double.toString(value).replaceFirst("\\.0$", pick("", ".", ".0")).replace("E", pick("E", "e", "D"));
    }

    private String pick(String... choices) {
        return choices[random.nextInt(choices.length)];
    }
}
