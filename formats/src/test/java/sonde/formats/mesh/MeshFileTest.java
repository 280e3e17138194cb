package sonde.formats.mesh;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.OptionalInt;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import sonde.formats.InputException;
import sonde.formats.SourceFile;
import sonde.inference.field.Mesh;

/** Every sample holds a unit square and, clockwise to its right, a triangle. */
class MeshFileTest {
    private static final String POINTS = """
# vtk DataFile Version 3.0
POINTS in a title
ASCII
DATASET UNSTRUCTURED_GRID
POINTS 5 double
0 0 0  1 0 0  1 1 0
0 1 0  4 0 0
""";
    private static final String VTK = POINTS + """
CELLS 3 12
2 0 1
4 0 1 2 3
3 1 2 4
CELL_TYPES 3
3 9 5
""";
    private static final String VTK_5 = POINTS + """
METADATA
INFORMATION 0

CELLS 3 7
OFFSETS vtktypeint64
0 4 7
CONNECTIVITY vtktypeint64
0 1 3 2 1 2 4
CELL_TYPES 2
8 7
""";
    private static final String GMSH_2 = """
$MeshFormat
2.2 0 8
$EndMeshFormat
$Nodes
5
10 0 0 0
11 1 0 0
12 1 1 0
13 0 1 0
20 4 0 0
$EndNodes
$Elements
4
1 1 2 0 1 10 11
2 3 2 1 1 10 11 12 13
3 3 2 2 1 10 11 12 13
4 2 2 1 1 11 12 20
$EndElements
""";
    private static final String GMSH_4 = """
$MeshFormat
4.1 0 8
$EndMeshFormat
$Nodes
2 5 1 5
0 1 0 1
5
4 0 0
2 1 1 4
1
2
3
4
0 0 0 0.5 0.5
1 0 0 0.5 0.5
1 1 0 0.5 0.5
0 1 0 0.5 0.5
$EndNodes
$Elements
2 2 1 2
2 1 3 1
1 1 2 3 4
2 1 2 1
2 2 3 5
$EndElements
""";

    private static Mesh read(String text) {
        return MeshFile.read(new SourceFile("m", text.getBytes(StandardCharsets.ISO_8859_1)));
    }

    private static void assertSample(Mesh mesh) {
        assertArrayEquals(new double[] {1, 1.5}, mesh.cells().sizes(), 1e-15);
        assertArrayEquals(new double[] {2, 1 / 3.0}, mesh.cells().centres()[1], 1e-15);
        assertEquals(
                List.of(1),
                mesh.edges().stream()
                        .map(Mesh.Edge::neighbour)
                        .filter(cell -> cell != Mesh.OUTSIDE)
                        .toList());
        assertEquals(6, mesh.edges().size());
        assertEquals(4, mesh.extent());
        assertEquals(OptionalInt.of(0), mesh.locate(new double[] {1, 0.5}));
        assertEquals(OptionalInt.of(1), mesh.locate(new double[] {2, 0.5}));
        assertEquals(OptionalInt.of(1), mesh.locate(new double[] {4, 0}));
        assertEquals(OptionalInt.empty(), mesh.locate(new double[] {3, 0.5}));
    }

    @ParameterizedTest
    @ValueSource(strings = {VTK, VTK_5, GMSH_2, GMSH_4})
    void everyFormatGivesTheSameMesh(String text) {
        assertSample(read(text));
        assertSample(read(text.replace("\n", "\r\n")));
    }

    @Test
    void binaryVtkIsRead() {
        ByteBuffer points = ByteBuffer.allocate(60);
        IntStream.of(0, 0, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0, 4, 0, 0).forEach(value -> points.putFloat((float) value));
        ByteBuffer cells = ByteBuffer.allocate(36);
        IntStream.of(4, 0, 1, 2, 3, 3, 1, 2, 4).forEach(cells::putInt);
        assertSample(read("# vtk DataFile Version 4.2\n\nBINARY\nDATASET POLYDATA\nPOINTS 5 float\n"
                + new String(points.array(), StandardCharsets.ISO_8859_1) + "\nPOLYGONS 2 9\n"
                + new String(cells.array(), StandardCharsets.ISO_8859_1)));
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "3 1 2 4|3 1 2 5|m:11: cell 1, counting from 0, names a point",
                "3 1 2 4|3 0 1 4|m:11: cell 1, counting from 0, has no area",
                "3 1 2 4|3 0 1 2|m:11: cell 1, counting from 0, overlaps",
                "3 9 5|3 10 5|m:13: cell type 10",
                "3 9 5|3 9|m:14: the file ends too early",
                "POINTS 5|POINTS 6|m:8: a number is expected here, not 'CELLS'",
                "POINTS 5|POINTS 2000000000|m:5: this counts"
            })
    void aFaultIsNamedWithItsLine(String good, String bad, String expected) {
        String message = String.valueOf(assertThrows(InputException.class, () -> read(VTK.replace(good, bad)))
                .getMessage());
        assertTrue(message.startsWith(expected), message);
    }

    @Test
    void aHangingNodeDoesNotPassForAWall() {
        double[][] points = {{0, 0}, {1, 0}, {1, 2}, {0, 2}, {1, 1}, {2, 0}};
        assertThrows(Mesh.Fault.class, () -> new Mesh(points, new int[][] {{0, 1, 2, 3}, {1, 5, 4}}));
        assertEquals(
                7,
                new Mesh(points, new int[][] {{0, 1, 4, 2, 3}, {1, 5, 4}})
                        .edges()
                        .size());
    }
}
