package sonde.tests.report;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import sonde.tests.Csv;
import sonde.tests.Sonde;

/** Maps of meshes, of large grids and of ground, from runs that read a first cell as low and a last as high. */
class MapsTest {
    private static final String FIRST_MAP = "(//figure[@data-figure='field']/svg//%s)[1]/path/@d";

    @TempDir
    Path folder;

    private Path run(int cells, String field) throws IOException {
        Files.writeString(
                folder.resolve("matrix.csv"), "1" + ",0".repeat(cells - 1) + "\n" + "0,".repeat(cells - 1) + "1\n");
        Files.writeString(folder.resolve("data.csv"), "value\n-2\n2\n");
        return Sonde.run(
                Files.writeString(folder.resolve("problem.toml"), """
model = { kind = "linear", matrix = "matrix.csv" }
data.file = "data.csv"
field = { %s, modes = 2, transform = "none" }
prior = { mean = 0, sd = 2, length = 2 }
noise.sd = 0.01
sampler = { chains = 2, warmup = 25 }
stop.steps = 10
""".formatted(field)), folder.resolve("run"));
    }

    private static double[] numbers(String path) {
        return Pattern.compile("-?\\d+")
                .matcher(path)
                .results()
                .mapToDouble(number -> Double.parseDouble(number.group()))
                .toArray();
    }

    @Test
    void aMeshIsDrawnToScaleWithYUpwards() throws Exception {
        Files.writeString(folder.resolve("mesh.vtk"), """
# vtk DataFile Version 3.0
a unit square, and a triangle on top of it
ASCII
DATASET UNSTRUCTURED_GRID
POINTS 5 double
0 0 0  1 0 0  1 1 0  0 1 0  0 2 0
CELLS 2 9
4 0 1 2 3
3 3 2 4
CELL_TYPES 2
9 5
""");
        List<String> paths =
                Page.of(run(2, "mesh = \"mesh.vtk\"")).all(FIRST_MAP.formatted("g[@transform='scale(0.5)']"));
        // Colours run from the lowest value to the highest; a path is its first corner, and then the moves to the
        // others.
        assertThat(paths).hasSize(2);
        paths = paths.stream()
                .map(path -> path.replaceAll("h(-?\\d+)", "l$1 0").replaceAll("v(-?\\d+)", "l0 $1"))
                .toList();
        double[] square = numbers(paths.get(0));
        double side = square[2];
        assertThat(square).containsExactly(square[0], square[1], side, 0, 0, -side, -side, 0);
        assertThat(numbers(paths.get(1))).containsExactly(square[0], square[1] - side, side, 0, -side, -side);
    }

    private static int drawnCells(Path run) throws Exception {
        return Pattern.compile("h(\\d+)")
                .matcher(String.join("", Page.of(run).all(FIRST_MAP.formatted("svg"))))
                .results()
                .mapToInt(length -> Integer.parseInt(length.group(1)))
                .sum();
    }

    @Test
    void aLongGridIsDrawnInFewerPixels() throws Exception {
        assertThat(drawnCells(run(1000, "x = { from = 0, to = 4, cells = 500 }, y = { from = 0, to = 1, cells = 2 }")))
                .isEqualTo(320 * 2);
    }

    @Test
    void cellsAboveTheGroundAreBlankAndLeftOutOfExports() throws Exception {
        Files.writeString(folder.resolve("ground.csv"), "x,z\n0,0\n1,0\n3,2\n");
        Path run = run(
                9,
                "x = { from = 0, to = 3, cells = 3 }, z = { from = 0, to = 3, cells = 3 }, surface = \"ground.csv\"");
        assertThat(Csv.read(run.resolve("field.csv")).column("active")).containsExactly(1, 1, 0, 1, 1, 1, 1, 1, 1);
        assertThat(drawnCells(run)).isEqualTo(8);
        assertThat(Page.of(run).source()).contains("The line is the ground").doesNotContain("NaN");
        assertThat(Sonde.call("export", run, "--format", "vtk").expect(0).out()).contains("CELL_DATA 8", "q95 1 8");
        assertThat(Csv.of(Sonde.call("export", run, "--format", "fields", "--draws", 1)
                                .expect(0)
                                .out())
                        .column("draw.1")[2])
                .isNaN();
    }
}
