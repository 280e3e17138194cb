package sonde.models.traveltime;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.DoubleBinaryOperator;
import java.util.function.DoubleFunction;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import sonde.api.FieldBlock;
import sonde.api.GradientBlock;
import sonde.inference.field.Axis;
import sonde.inference.field.Surface;
import sonde.inference.lanes.Blocks;
import sonde.inference.lanes.KernelPath;
import sonde.inference.linalg.Dense;
import sonde.models.Gradients;
import sonde.models.Section;
import sonde.models.Section.Point;

class EikonalModelTest {
    private static final Surface LEVEL = new Surface(new double[] {0}, new double[] {0});
    private static final Surface HILLS =
            new Surface(new double[] {0, 2.3, 4, 4.6, 7.1, 10}, new double[] {1, 0.2, 2.6, 0.4, 1.5, 0});

    /** Picks are source x and z, then receiver x and z. */
    private record Line(Section section, double[]... picks) {
        static Line of(double width, int columns, double depth, int rows, Surface surface, double[]... picks) {
            return new Line(
                    new Section(new Axis("x", 0, width, columns), new Axis("z", 0, depth, rows), surface), picks);
        }

        List<Shot> shots() {
            return Shot.covering(ends(0), ends(2));
        }

        private List<Point> ends(int first) {
            return Arrays.stream(picks)
                    .map(pick -> new Point(
                            section.across().position(pick[first]),
                            section.down().position(pick[first + 1])))
                    .toList();
        }

        EikonalModel model(KernelPath path) {
            return new EikonalModel(section, ShotGroup.of(section, MeshLines.of(section), shots()), path);
        }

        double[] field(DoubleBinaryOperator velocity) {
            int columns = section.across().cells();
            return IntStream.range(0, section.cells())
                    .mapToDouble(cell -> velocity.applyAsDouble(
                            section.across().centre(cell % columns),
                            section.down().centre(cell / columns)))
                    .toArray();
        }

        double[] times(DoubleBinaryOperator velocity) {
            return solve(model(KernelPath.best()), field(velocity))[0];
        }
    }

    private static double[][] solve(SweptModel<?> model, double[]... fields) {
        return Blocks.map(fields, fields.length, block -> {
            double[] times = new double[model.outputs() * fields.length];
            model.solve(new FieldBlock(fields.length, block, Map.of()), times);
            return times;
        });
    }

    private static double[][] gradients(SweptModel<?> model, double[] weights, double[]... fields) {
        solve(model, fields);
        return Blocks.map(fields, fields.length, block -> {
            double[] gradient = new double[block.length];
            model.gradient(
                    new FieldBlock(fields.length, block, Map.of()),
                    Blocks.of(new double[][] {weights}, 0, fields.length),
                    new GradientBlock(gradient, Map.of()));
            return gradient;
        });
    }

    /** Sensors in a section 10 wide and 8 deep, every other one on the ground. */
    private static double[][] scattered(Surface surface, int count, Random random) {
        double[][] picks =
                random.doubles(count).mapToObj(unused -> new double[4]).toArray(double[][]::new);
        for (double[] pick : picks) {
            for (int end = 0; end < 4; end += 2) {
                pick[end] = random.nextDouble(10);
                pick[end + 1] = random.nextBoolean()
                        ? surface.depthAt(pick[end])
                        : random.nextDouble(surface.depthAt(pick[end]), 8);
            }
        }
        return picks;
    }

    private static double length(double[] pick) {
        return Math.hypot(pick[2] - pick[0], pick[3] - pick[1]);
    }

    @Test
    void aUniformMediumIsExactWhereverTheSensorsAre() {
        double[][] picks = Stream.concat(
                        Arrays.stream(scattered(LEVEL, 60, new Random(1))),
                        Stream.of(
                                new double[] {0, 0, 10, 8},
                                new double[] {10, 8, 10, 0},
                                new double[] {3.3, 4.1, 3.3, 4.1},
                                new double[] {5.0001, 4.002, 5.1, 3.9}))
                .toArray(double[][]::new);
        double[] times = Line.of(10, 8, 8, 20, LEVEL, picks).times((x, z) -> 2);
        for (int k = 0; k < picks.length; k++) {
            assertThat(times[k]).isCloseTo(length(picks[k]) / 2, within(1e-9));
        }
    }

    /** The rms relative error under a velocity that grows along a slanted direction, where rays are arcs. */
    private static double errorInAGradient(int columns) {
        DoubleBinaryOperator velocity = (x, z) -> 1 + 0.03 * x + 0.04 * z;
        double[][] picks = new Random(2)
                .doubles(40, 3, 9)
                .mapToObj(x -> new double[] {1.37, 0.81, x, 7.6 - x / 3})
                .toArray(double[][]::new);
        double[] times = Line.of(10, columns, 8, columns, LEVEL, picks).times(velocity);
        double sum = 0;
        for (int k = 0; k < picks.length; k++) {
            double[] pick = picks[k];
            double cosh = 1
                    + Math.pow(0.05 * length(pick), 2)
                            / (2 * velocity.applyAsDouble(pick[0], pick[1]) * velocity.applyAsDouble(pick[2], pick[3]));
            sum += Math.pow(times[k] * 0.05 / Math.log(cosh + Math.sqrt(cosh * cosh - 1)) - 1, 2);
        }
        return Math.sqrt(sum / picks.length);
    }

    @Test
    void theErrorIsOfSecondOrder() {
        assertThat(errorInAGradient(20)).isLessThan(1e-3);
        assertThat(Math.log(errorInAGradient(20) / errorInAGradient(320)) / Math.log(16))
                .isGreaterThan(1.8);
    }

    @Test
    void aHeadWaveRunsAtTheFasterSidesSpeed() {
        double[] times = Line.of(100, 100, 20, 20, LEVEL, new double[] {0, 0, 10, 0}, new double[] {0, 0, 100, 0})
                .times((x, z) -> z < 10 ? 1 : 2);
        assertThat(times[0]).isCloseTo(10, within(1e-9));
        assertThat(times[1]).isCloseTo(50 + 20 * Math.sqrt(0.75), withinPercentage(0.1));
    }

    /** Two metres at 500 m/s over rock at 2,500, on cells half a metre high; and the same turned on its side. */
    @ParameterizedTest
    @CsvSource({"10,0", "4,0", "4,13.7", "2,100", "25,41"})
    void flatAndTallCellsGiveTheDirectAndTheHeadWave(int cells, double source) {
        double[] places =
                IntStream.rangeClosed(0, 400).mapToDouble(k -> k / 4.0).toArray();
        double[] flat = Line.of(100, cells, 10, 20, LEVEL, picks(places, x -> new double[] {source, 0, x, 0}))
                .times((x, z) -> z < 2 ? 500 : 2500);
        double[] tall = Line.of(10, 20, 100, cells, LEVEL, picks(places, z -> new double[] {0, source, 0, z}))
                .times((x, z) -> x < 2 ? 500 : 2500);
        for (int k = 0; k < places.length; k++) {
            double offset = Math.abs(places[k] - source);
            double exact = Math.min(offset / 500, offset / 2500 + 4 * Math.sqrt(0.96) / 500);
            assertThat(flat[k]).as("flat, at %s", places[k]).isCloseTo(exact, withinPercentage(3));
            assertThat(tall[k]).as("tall, at %s", places[k]).isCloseTo(exact, withinPercentage(3));
        }
    }

    private static double[][] picks(double[] places, DoubleFunction<double[]> pick) {
        return Arrays.stream(places).mapToObj(pick).toArray(double[][]::new);
    }

    @Test
    void aWaveFollowsAChannelThatTurnsBackAgainAndAgain() {
        // Slow walls from alternate sides leave five lanes, a metre wide, that the wave must run through in turn.
        Line line = Line.of(10, 40, 9, 36, LEVEL, new double[] {0, 1, 10, 8});
        double time = line.times((x, z) -> (int) z % 2 == 1 && ((int) z % 4 == 1 ? x < 9 : x > 1) ? 1e-3 : 1)[0];
        assertThat(time).isCloseTo(9 + 4 + 3 * Math.hypot(8, 1) + 9, withinPercentage(0.5));
    }

    @Test
    void aShotsTimesDoNotDependOnTheShotsBesideIt() {
        Random random = new Random(7);
        double[][] picks = scattered(HILLS, 20, random);
        Line line = Line.of(10, 14, 8, 17, HILLS, picks);
        double[] field = line.field((x, z) -> Math.exp(0.5 * random.nextGaussian()));
        double[] together = solve(line.model(KernelPath.best()), field)[0];
        for (int k = 0; k < picks.length; k++) {
            assertThat(solve(new Line(line.section(), picks[k]).model(KernelPath.best()), field)[0])
                    .containsExactly(together[k]);
        }
    }

    @Test
    void manyAdjointsMayFollowOneSolve() {
        Random random = new Random(8);
        double[][] picks = scattered(HILLS, 40, random);
        // Twelve shots, with one to eight picks each.
        for (int k = 12; k < picks.length; k++) {
            System.arraycopy(picks[k % 4], 0, picks[k], 0, 2);
        }
        Line line = Line.of(10, 14, 8, 17, HILLS, picks);
        double[] field = line.field((x, z) -> Math.exp(0.1 * z + 0.2 * random.nextGaussian()));
        EikonalModel model = line.model(KernelPath.best());
        gradients(model, random.doubles(40).toArray(), line.field((x, z) -> 1 + x));
        double[] times = solve(model, field)[0];
        double[][] jacobian = Gradients.jacobian(model, field, times.length);
        for (int pick = 0; pick < times.length; pick++) {
            double[] weights = new double[times.length];
            weights[pick] = 1;
            double[] row = new double[field.length];
            model.gradient(new FieldBlock(1, field, Map.of()), weights, new GradientBlock(row, Map.of()));
            assertThat(row).containsExactly(gradients(line.model(KernelPath.PLAIN), weights, field)[0]);
            assertThat(jacobian[pick]).containsExactly(row, within(1e-14));
            // Times are inversely proportional to the velocity.
            assertThat(-Dense.dot(row, 0, field, field.length)).isCloseTo(times[pick], within(1e-9));
        }
    }

    @Test
    void layersAgreeWithTheExactRayTracer() {
        double[][] picks = scattered(LEVEL, 200, new Random(3));
        Line line = Line.of(10, 40, 8, 32, LEVEL, picks);
        DoubleUnaryOperator velocity = z -> Math.exp(0.1 * z + 0.15 * Math.sin(2 * z));
        Axis down = line.section().down();
        Layers layers = Layers.of(
                down,
                Arrays.stream(picks).mapToDouble(pick -> down.position(pick[1])).toArray(),
                Arrays.stream(picks).mapToDouble(pick -> down.position(pick[3])).toArray(),
                Arrays.stream(picks)
                        .mapToDouble(pick -> Math.abs(pick[2] - pick[0]))
                        .toArray());
        double[] exact = new double[picks.length];
        new LayeredModel(layers, KernelPath.PLAIN)
                .solve(
                        new FieldBlock(
                                1,
                                IntStream.range(0, 32)
                                        .mapToDouble(down::centre)
                                        .map(velocity)
                                        .toArray(),
                                Map.of()),
                        exact);
        double[] times = line.times((x, z) -> velocity.applyAsDouble(z));
        double[] errors = IntStream.range(0, picks.length)
                .mapToDouble(k -> Math.abs(times[k] - exact[k]))
                .toArray();
        // A cell takes about 0.2 to cross.
        assertThat(Arrays.stream(errors).average().orElseThrow()).isLessThan(0.004);
        assertThat(Arrays.stream(errors).max().orElseThrow()).isLessThan(0.03);
    }

    @ParameterizedTest
    @CsvSource({"30,50,20", "25,50,20", "30,101,37", "30,20,8"})
    void aWaveGoesRoundAValley(double floor, int columns, int rows) {
        Surface valley = new Surface(new double[] {0, 50, 100}, new double[] {0, floor, 0});
        Line line = Line.of(
                100,
                columns,
                40,
                rows,
                valley,
                new double[] {0, 0, 100, 0},
                new double[] {0, 0, 31, 0.62 * floor},
                new double[] {0, 0, 20, 37});
        double[] field = new double[columns * rows];
        Arrays.fill(field, Double.NaN);
        Arrays.stream(line.section().activeCells()).forEach(cell -> field[cell] = 1000);
        double[] times = solve(line.model(KernelPath.best()), field)[0];
        assertThat(times[0]).isCloseTo(2 * Math.hypot(50, floor) / 1000, withinPercentage(0.1));
        assertThat(times[1]).isCloseTo(length(line.picks()[1]) / 1000, withinPercentage(0.1));
        assertThat(times[2]).isCloseTo(length(line.picks()[2]) / 1000, withinPercentage(0.1));
    }

    @Test
    void raysUnderAHillAreStraight() {
        Surface hill = new Surface(new double[] {0, 4.4, 10}, new double[] {2.2, 0, 3.1});
        double[][] picks = scattered(hill, 200, new Random(4));
        double[] times = Line.of(10, 20, 8, 16, hill, picks).times((x, z) -> 1);
        for (int k = 0; k < picks.length; k++) {
            assertThat(times[k]).isCloseTo(length(picks[k]), within(0.02));
        }
    }

    @Test
    void reciprocitySavesSolves() {
        double[][] picks = IntStream.range(0, 30)
                .mapToObj(k -> k % 2 == 0 ? new double[] {0, k / 4.0, 10, 4} : new double[] {0, 3.1, 10, k / 4.0})
                .toArray(double[][]::new);
        assertThat(Line.of(10, 10, 8, 8, LEVEL, picks).shots()).hasSize(2);
    }

    @Test
    void gradientsMatchFiniteDifferences() {
        Random random = new Random(5);
        double[][] picks = scattered(HILLS, 25, random);
        // A shot on a geophone.
        System.arraycopy(picks[0], 0, picks[0], 2, 2);
        Line line = Line.of(10, 14, 8, 17, HILLS, picks);
        double[] field = line.field((x, z) -> Math.exp(0.1 * z + 0.3 * Math.sin(x + z) + 0.1 * random.nextGaussian()));
        double[] weights = random.doubles(25, -1, 1).toArray();
        EikonalModel model = line.model(KernelPath.best());
        double[] gradient = gradients(model, weights, field)[0];
        for (int cell = 0; cell < field.length; cell++) {
            double[][] nudged = {field.clone(), field.clone()};
            nudged[0][cell] += 1e-6;
            nudged[1][cell] -= 1e-6;
            double[][] times = solve(model, nudged);
            double slope = IntStream.range(0, 25)
                    .mapToDouble(k -> weights[k] * (times[0][k] - times[1][k]) / 2e-6)
                    .sum();
            assertThat(gradient[cell]).as("cell %d", cell).isCloseTo(slope, within(1e-6));
        }
    }

    @Test
    void aTimeShiftIsAddedAndHasAGradient() {
        Line line = Line.of(10, 5, 8, 4, LEVEL, new double[] {1, 1, 1, 1}, new double[] {1, 1, 4, 5});
        FieldBlock fields = new FieldBlock(1, line.field((x, z) -> 1), Map.of("time_shift", new double[] {0.25}));
        EikonalModel model = line.model(KernelPath.best());
        double[] times = new double[2];
        double[] byShift = new double[1];
        double[] byVelocity = new double[20];
        model.solve(fields, times);
        model.gradient(fields, new double[] {3, 4}, new GradientBlock(byVelocity, Map.of("time_shift", byShift)));
        assertThat(times).containsExactly(new double[] {0.25, 5.25}, within(1e-12));
        assertThat(byShift).containsExactly(7);
        assertThat(Arrays.stream(byVelocity).sum()).isCloseTo(-20, within(1e-9));
    }

    /** One, three and five groups of shots, in any units. No two cells are alike, since at a tie either ray is right. */
    @ParameterizedTest
    @CsvSource({"5,1", "20,1e-9", "40,1e12"})
    void theTwinInSinglePrecisionAgreesAndHasTheSameBitsOnEitherPath(int count, double unit) {
        Random random = new Random(count);
        Line line = Line.of(10, 14, 8, 17, HILLS, scattered(HILLS, count, random));
        double[][] fields = new double[3][];
        Arrays.setAll(
                fields, k -> line.field((x, z) -> unit * Math.exp(0.1 * z + 0.3 * (k + 1) * Math.sin(x + 2 * z))));
        double[] weights = random.doubles(count, -unit, unit).toArray();
        EikonalModel exact = line.model(KernelPath.best());
        SweptModel<?> twin = line.model(KernelPath.VECTOR).approximation();
        double[][] times = solve(twin, fields);
        double[][] gradients = gradients(twin, weights, fields);
        for (int k = 0; k < fields.length; k++) {
            SweptModel<?> plain = line.model(KernelPath.PLAIN).approximation();
            assertThat(times[k]).containsExactly(solve(plain, fields[k])[0]);
            assertThat(gradients[k]).containsExactly(gradients(plain, weights, fields[k])[0]);
        }
        assertThat(Dense.relativeError(times, solve(exact, fields))).isLessThan(1e-4);
        assertThat(Dense.relativeError(gradients, gradients(exact, weights, fields)))
                .isLessThan(0.02);
    }

    @Test
    void aLanesBitsAreItsOwn() {
        Random random = new Random(6);
        Line line = Line.of(10, 14, 8, 17, HILLS, scattered(HILLS, 12, random));
        double[][] fields = new double[19][];
        Arrays.setAll(fields, k -> line.field((x, z) -> Math.exp(0.1 * k * random.nextGaussian())));
        fields[2][200] = -1;
        fields[5][201] = Double.NaN;
        double[] weights = random.doubles(12, -1, 1).toArray();
        EikonalModel vector = line.model(KernelPath.VECTOR);
        double[][] times = solve(vector, fields);
        double[][] solvedAgain = gradients(vector, weights, fields);
        double[][] kept = gradients(vector, weights, fields);
        for (int k = 0; k < fields.length; k++) {
            EikonalModel plain = line.model(KernelPath.PLAIN);
            assertThat(Arrays.stream(times[k])
                            .allMatch(k == 2 || k == 5 ? Double::isNaN : time -> time > 0 && time < 1e3))
                    .isTrue();
            assertThat(Arrays.equals(times[k], solve(plain, fields[k])[0]))
                    .as("lane %d", k)
                    .isTrue();
            assertThat(gradients(plain, weights, fields[k])[0])
                    .containsExactly(solvedAgain[k])
                    .containsExactly(kept[k]);
        }
    }
}
