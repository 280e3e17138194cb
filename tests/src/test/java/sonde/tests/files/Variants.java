package sonde.tests.files;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** Samples of the other models' tables, and of the other layouts of each format. */
final class Variants {
    static final String BINARY = "binary.vtk";

    private static final String PRIOR = "prior = { median = 2, sd = \"half-normal(0.5)\", length = 3 }\n";
    private static final String POINTS = "POINTS 5 float\n0 0 0  1 0 0  1 1 0  0 1 0  4 0 0\n";

    private static final String VTK_5 =
            "# vtk DataFile Version 5.1\ntwo cells\nASCII\nDATASET UNSTRUCTURED_GRID\n" + POINTS
                    + "CELLS 3 7\nOFFSETS vtktypeint64\n0 4 7\nCONNECTIVITY vtktypeint64\n0 1 2 3 1 4 2\nCELL_TYPES 2\n9\n5\n";
    private static final String POLYDATA = "# vtk DataFile Version 4.2\ntwo cells\nASCII\nDATASET POLYDATA\n" + POINTS
            + "POLYGONS 2 9\n4 0 1 2 3\n3 1 4 2\n";
    private static final String GMSH_2 = """
        $MeshFormat
        2.2 0 8
        $EndMeshFormat
        $Nodes
        5
        1 0 0 0
        2 1 0 0
        3 1 1 0
        4 0 1 0
        5 4 0 0
        $EndNodes
        $Elements
        2
        1 3 2 1 1 1 2 3 4
        2 2 2 1 1 2 5 3
        $EndElements
        """;

    private static final String ROD = PRIOR
            + "model = { kind = \"diffusion\", left = -1, right = 1 }\ndata.file = \"rod.csv\"\n"
            + "field = { x = { from = 0, to = 1, cells = 4 }, modes = 2 }\n";
    private static final String BLOCK = PRIOR
            + "model = { kind = \"elasticity\", weight = 0.025, poisson = 0.3 }\ndata.file = \"block.csv\"\n"
            + "field = { x = { from = 0, to = 2, cells = 2 }, y = { from = 0, to = 1, cells = 1 }, modes = 2 }\n";

    private Variants() {}

    static List<Sample> all() {
        Sample mesh = Sample.named("site.vtk");
        Sample ensemble = Sample.named("ensemble");
        Sample image = Sample.named("image");
        String names = "abcdefghij".replaceAll(".", ",$0");
        return List.of(
                Sample.named("crosshole")
                        .replacing(
                                "picks.eas",
                                "picks.csv",
                                "source_x,source_z,receiver_x,receiver_z,time,sd\n0,0.5,4,1.5,0.02,0.001\n0.25,1.5,3.75,0.5,0.021,0.002\n"),
                new Sample(
                        "diffusion",
                        Map.of(Sample.PROBLEM, ROD, "rod.csv", "x,t,value\n0.25,0.125,-0.25\n0.75,0.5,0.375\n")),
                new Sample(
                        "elasticity",
                        Map.of(
                                Sample.PROBLEM,
                                BLOCK,
                                "block.csv",
                                "x,y,component,value\n0.5,1,y,-0.002\n1.75,0.75,x,0.001\n")),
                mesh.replacing("site.vtk", "five.vtk", VTK_5),
                mesh.replacing("site.vtk", "polydata.vtk", POLYDATA),
                mesh.replacing("site.vtk", BINARY, binaryVtk()),
                mesh.replacing("site.vtk", "two.msh", GMSH_2),
                ensemble.replacing(
                        "fields.csv",
                        "fields.sgems",
                        "fields (2x2x1)\n10" + names.replace(',', '\n') + "\n"
                                + lines(4, cell -> ofCell(cell).replace(',', ' '))),
                ensemble.replacing(
                        "fields.csv",
                        "rows.csv",
                        lines(
                                10,
                                k -> IntStream.range(0, 4)
                                        .mapToObj(cell -> value(k, cell))
                                        .collect(Collectors.joining(",")))),
                ensemble.replacing(
                        "fields.csv",
                        "placed.csv",
                        "x,y" + names + "\n"
                                + lines(
                                        4,
                                        cell -> (1.5 - cell % 2) + "," + (cell < 2 ? 0.5 : 1.5) + "," + ofCell(cell))),
                image.replacing(
                        "image.sgems",
                        "image.csv",
                        "1.5,1.5,2.5,2.5\n1.5,1.5,2.5,1.5\n1.5,2.5,2.5,1.5\n2.5,2.5,1.5,1.5\n"),
                image.replacing(
                                Sample.PROBLEM,
                                Sample.PROBLEM,
                                image.text(Sample.PROBLEM)
                                        .replace("modes = 2", "modes = 2, facies = { 1 = 0.5, 2 = 4 }"))
                        .called("facies"));
    }

    private static String lines(int count, IntFunction<String> line) {
        return IntStream.range(0, count).mapToObj(line).collect(Collectors.joining("\n", "", "\n"));
    }

    private static String ofCell(int cell) {
        return IntStream.range(0, 10).mapToObj(k -> value(k, cell)).collect(Collectors.joining(","));
    }

    private static String value(int snapshot, int cell) {
        return Double.toString(1.25 + (snapshot * snapshot + cell * (snapshot + 3)) % 7 / 2.0);
    }

    /** No byte of these numbers is above 127, so the file can be held as text. */
    private static String binaryVtk() {
        ByteBuffer points = ByteBuffer.allocate(60);
        DoubleStream.of(0, 0, 0, 0.875, 0, 0, 0.875, 0.875, 0, 0, 0.875, 0, 3, 0, 0)
                .forEach(value -> points.putFloat((float) value));
        ByteBuffer cells = ByteBuffer.allocate(36);
        IntStream.of(4, 0, 1, 2, 3, 3, 1, 4, 2).forEach(cells::putInt);
        return "# vtk DataFile Version 4.2\ntwo cells\nBINARY\nDATASET UNSTRUCTURED_GRID\nPOINTS 5 float\n"
                + new String(points.array(), StandardCharsets.US_ASCII) + "\nCELLS 2 9\n"
                + new String(cells.array(), StandardCharsets.US_ASCII) + "\nCELL_TYPES 2\n\0\0\0\11\0\0\0\5\n";
    }
}
