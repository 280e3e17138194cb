package sonde.tests.files;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import sonde.formats.SourceFile;
import sonde.formats.snapshots.SnapshotFile;
import sonde.inference.field.Axis;
import sonde.inference.field.Grid;
import sonde.tests.Csv;
import sonde.tests.Sonde;

/** Files with a value for each cell that could be misread without a word. */
class GridInputsTest {
    @TempDir
    Path scratch;

    @Test
    void aGslibGridStartsAtTheBottom() throws IOException {
        Path run = Sonde.run(Case.copy("gslib-z-upside-down", scratch).folder(), scratch.resolve("run"));
        Csv field = Csv.read(run.resolve("field.csv"));
        for (int cell = 0; cell < 12; cell++) {
            double expected = List.of(500, 1500, 3000).get((int) field.column("z")[cell] / 10);
            assertThat(field.column("mean")[cell]).isCloseTo(expected, within(0.1 * expected));
        }
    }

    /** In the image, the facies 0, 1 and 2 follow each other upwards, again and again. */
    @ParameterizedTest
    @CsvSource({"12x1x12, 6x6, s.gslib", "12x1x12, 6x6, s.csv", "4x3x12, 3x2x6, s.gslib", "4x3x12, 3x2x6, s.csv"})
    void snapshotsKeepTheirImageTheRightWayUp(String image, String size, String name) throws IOException {
        StringBuilder text = new StringBuilder("layers (" + image + ")\n1\nfacies\n");
        for (int cell = 0; cell < 144; cell++) {
            text.append(cell / 12 % 3).append('\n');
        }
        Path to = scratch.resolve(name);
        Sonde.call(
                        "snapshots",
                        Files.writeString(scratch.resolve("image.gslib"), text),
                        "--size",
                        size,
                        "--count",
                        10,
                        "--to",
                        to)
                .expect(0);
        Axis z = new Axis("z", 0, 1, 6);
        Grid grid = new Grid(
                size.equals("6x6")
                        ? List.of(new Axis("x", 0, 1, 6), z)
                        : List.of(new Axis("x", 0, 1, 3), new Axis("y", 0, 1, 2), z));
        double[][] snapshots = SnapshotFile.read(SourceFile.read(to), grid, code -> code, warning -> {
            throw new AssertionError(warning);
        });
        long upright = Arrays.stream(snapshots)
                .filter(codes -> codes[12] == (codes[18] + 1) % 3)
                .count();
        assertThat(upright).isGreaterThan(7);
    }

    @Test
    void theCodeOfSgemsForNoValueIsRefusedAtItsLine() {
        Case grids = Case.copy("sgems-missing", scratch);
        assertThat(grids.refusal()).contains("fields.gslib:17", "missing value");
        assertThat(Sonde.call("snapshots", grids.path("image.gslib"), "--size", "4x4", "--to", scratch.resolve("s.csv"))
                        .expect(2)
                        .err())
                .contains("image.gslib:36", "missing value");
    }

    @Test
    void aFieldNeedsNoCellsOfAirAndMayBeARunsOwn() throws IOException {
        Case slope = Case.copy("field-needs-air-cells", scratch);
        assertThat(slope.predicted())
                .containsExactly(new double[] {0.010308, 0.020616, 0.030923, 0.041231}, within(1e-6));
        Path run = Sonde.run(
                slope.folder(), scratch.resolve("run"), "stop.steps=10", "sampler.warmup=25", "sampler.chains=2");
        assertThat(Sonde.call("score", run, "--truth", slope.path("field.csv"), "--json")
                        .expect(0)
                        .json()
                        .path("cells")
                        .asInt())
                .isEqualTo(24);

        List<Object> simulate = List.of("simulate", slope.folder(), "--field", run.resolve("field.csv"));
        Sonde.Result median = Sonde.call(simulate).expect(0);
        assertThat(median.err()).contains("q50 is taken");
        assertThat(Sonde.call(simulate, "--column", "q50").expect(0).out()).isEqualTo(median.out());
        assertThat(Csv.of(Sonde.call(simulate, "--column", "q05").expect(0).out())
                        .column("predicted")[3])
                .isGreaterThan(Csv.of(median.out()).column("predicted")[3]);
    }
}
