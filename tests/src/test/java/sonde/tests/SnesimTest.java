package sonde.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.fail;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Deque;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import sonde.formats.SourceFile;
import sonde.formats.snapshots.ImageFile;
import sonde.formats.snapshots.SnapshotFile;
import sonde.inference.field.Axis;
import sonde.inference.field.Grid;
import sonde.inference.snesim.Extent;
import sonde.inference.snesim.Image;

/** {@code sonde snapshots}, against windows cut from its own training image. */
class SnesimTest {
    private static final int SIDE = 32;
    private static final int COUNT = 150;
    private static final Path OWN = Checkout.example("channels").resolveSibling("image.csv");

    @TempDir
    Path scratch;

    private double[][] simulate(Path image, String name, Object... more) {
        Sonde.call(
                        "snapshots",
                        image,
                        "--size",
                        "32x32",
                        "--count",
                        COUNT,
                        "--to",
                        scratch.resolve(name),
                        List.of(more))
                .expect(0);
        Grid grid = new Grid(List.of(new Axis("x", 0, 1, SIDE), new Axis("y", 0, 1, SIDE)));
        return SnapshotFile.read(
                SourceFile.read(scratch.resolve(name)), grid, code -> code, warning -> fail(warning.message()));
    }

    private static double share(double[][] fields) {
        return Arrays.stream(fields).flatMapToDouble(Arrays::stream).average().orElseThrow();
    }

    /** The share of channel cells that are joined, through channel, to both ends along x. */
    private static double connected(double[][] fields) {
        return Arrays.stream(fields)
                        .mapToDouble(field -> {
                            BitSet both = reached(field, 0);
                            both.and(reached(field, SIDE - 1));
                            return both.cardinality();
                        })
                        .average()
                        .orElseThrow()
                / (share(fields) * SIDE * SIDE);
    }

    private static BitSet reached(double[] field, int column) {
        BitSet reached = new BitSet();
        Deque<int[]> open = new ArrayDeque<>();
        IntStream.range(0, SIDE).forEach(y -> open.add(new int[] {column, y}));
        while (!open.isEmpty()) {
            int[] at = open.pop();
            int cell = at[1] * SIDE + at[0];
            if (Math.min(at[0], at[1]) >= 0
                    && Math.max(at[0], at[1]) < SIDE
                    && field[cell] == 1
                    && !reached.get(cell)) {
                reached.set(cell);
                open.addAll(List.of(
                        new int[] {at[0] + 1, at[1]},
                        new int[] {at[0] - 1, at[1]},
                        new int[] {at[0], at[1] + 1},
                        new int[] {at[0], at[1] - 1}));
            }
        }
        return reached;
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void keepsTheProportionAndTheConnectivity(boolean strebelle) {
        Path file = strebelle ? Checkout.publicData("channels/ti_strebelle.sgems") : OWN;
        Image image = ImageFile.read(
                SourceFile.read(file), Extent.of(SIDE, SIDE), code -> code, warning -> fail(warning.message()));
        int width = image.extent().columns();
        Random random = new Random(1);
        double[][] windows = Stream.generate(() -> random.nextInt(width - SIDE) * width + random.nextInt(width - SIDE))
                .limit(1000)
                .map(corner -> IntStream.range(0, SIDE * SIDE)
                        .mapToDouble(cell -> image.facies()[corner + cell / SIDE * width + cell % SIDE])
                        .toArray())
                .toArray(double[][]::new);
        double[][] snapshots = simulate(file, "snapshots.gslib");
        assertThat(snapshots).hasDimensions(COUNT, SIDE * SIDE);
        assertThat(share(snapshots)).isCloseTo(image.proportions()[1], within(0.03));
        // Cells placed at random in this proportion would score zero.
        assertThat(connected(snapshots)).isCloseTo(connected(windows), within(0.1));
    }

    @Test
    void reachesAnotherProportion() {
        assertThat(share(simulate(OWN, "snapshots.csv", "--proportions", "0.6,0.4", "--seed", 7)))
                .isCloseTo(0.4, within(0.03));
    }

    /** Layers that repeat 4, 4, 7, 7, 9, 9 upwards leave no choice but where they start. */
    @Test
    void followsThreeFaciesInThreeDimensions() throws IOException {
        Path image = Files.writeString(
                scratch.resolve("layers.gslib"),
                IntStream.range(0, 8 * 8 * 18)
                        .mapToObj(cell -> List.of("4", "7", "9").get(cell / 128 % 3))
                        .collect(Collectors.joining("\n", "8 8 18\n1\nfacies\n", "\n")));
        Sonde.call("snapshots", image, "--size", "2x2x2", "--count", 60, "--to", scratch.resolve("cubes.csv"))
                .expect(0);
        Csv cubes = Csv.read(scratch.resolve("cubes.csv"));
        Set<String> pairs = new TreeSet<>();
        for (int k = 1; k <= 60; k++) {
            double[] cube = cubes.column("snapshot_" + k);
            assertThat(Arrays.copyOf(cube, 4)).containsOnly(cube[0]);
            assertThat(Arrays.copyOfRange(cube, 4, 8)).containsOnly(cube[4]);
            pairs.add((int) cube[0] + "" + (int) cube[4]);
        }
        assertThat(pairs).containsExactly("44", "47", "77", "79", "94", "99");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        3 2 1/1/facies/0/1/0/1/1 | --size 4x4                     | image:1: the size 3x2 needs 6 values, and there are 5
        title/1/facies/0/1/0/1   | --size 4x4                     | image:1: the image's size is not given
        0,1,1/1,,0/0,0,1         | --size 4x4                     | image:2: column 2 has no value
        1,1/1,1                  | --size 4x4                     | the same value everywhere
        0,1/1,0                  | --size 4x4x4                   | the same number of axes
        0,1/1,0                  | --size 32                      | such as 32x32
        0,1/1,0                  | --size 4x4 --proportions 0.3   | for each of the facies 0, 1
        """)
    void refusesBadInput(String lines, String options, String message) throws IOException {
        Path image = Files.writeString(scratch.resolve("image"), lines.replace('/', '\n') + "\n");
        assertThat(Sonde.call("snapshots", image, "--to", scratch.resolve("out"), List.of(options.split(" ")))
                        .expect(2)
                        .err())
                .contains(message);
        assertThat(scratch.resolve("out")).doesNotExist();
    }
}
