package sonde.models.resistivity;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.function.DoubleBinaryOperator;
import java.util.function.ToDoubleBiFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import sonde.api.Differentiable;
import sonde.api.FieldBlock;
import sonde.api.ForwardModel;
import sonde.api.GradientBlock;
import sonde.inference.field.Axis;
import sonde.inference.field.Surface;
import sonde.inference.lanes.Blocks;
import sonde.inference.lanes.KernelPath;
import sonde.inference.linalg.Dense;
import sonde.models.Gradients;
import sonde.models.Section;
import sonde.models.Section.Point;

class ResistivityModelTest {
    private static final Surface LEVEL = new Surface(new double[] {0}, new double[] {0});

    /** Each reading is A, B, M and N, in metres, with null for a pole. */
    private record Line(Section section, List<Point[]> readings, Discretisation shared) {
        static Line of(Axis across, Axis down, Surface surface, List<Point[]> readings) {
            Section section = new Section(across, down, surface);
            return new Line(
                    section,
                    readings,
                    Discretisation.of(new Electrodes(
                            section,
                            readings.stream()
                                    .map(four -> Arrays.stream(four)
                                            .map(place ->
                                                    Optional.ofNullable(place).map(at -> inCells(section, at)))
                                            .toList())
                                    .toList())));
        }

        private static Point inCells(Section section, Point place) {
            double x = section.across().position(place.x());
            double z = section.down().position(place.z());
            return new Point(x, z < section.ground(x) + 1e-6 ? section.ground(x) : z);
        }

        ResistivityModel model(KernelPath path) {
            return new ResistivityModel(
                    shared,
                    DoubleStream.generate(() -> 1).limit(readings.size()).toArray(),
                    path);
        }

        double[] field(DoubleBinaryOperator resistivity) {
            int columns = section.across().cells();
            return IntStream.range(0, section.cells())
                    .mapToDouble(cell -> resistivity.applyAsDouble(
                            section.across().centre(cell % columns),
                            section.down().centre(cell / columns)))
                    .toArray();
        }

        void assertGives(DoubleBinaryOperator resistivity, ToDoubleBiFunction<Point, Point> potential, double percent) {
            double[] resistances = solve(model(KernelPath.best()), field(resistivity))[0];
            for (int k = 0; k < resistances.length; k++) {
                Point[] four = readings.get(k);
                double exact = 0;
                for (int pair = 0; pair < 4; pair++) {
                    if (four[pair / 2] != null && four[2 + pair % 2] != null) {
                        exact += (pair % 3 == 0 ? 1 : -1) * potential.applyAsDouble(four[pair / 2], four[2 + pair % 2]);
                    }
                }
                assertThat(resistances[k]).as(Arrays.toString(four)).isCloseTo(exact, withinPercentage(percent));
            }
        }
    }

    private static double[][] solve(ForwardModel model, double[]... fields) {
        return Blocks.map(fields, fields.length, block -> {
            double[] resistances = new double[model.outputs() * fields.length];
            assertDoesNotThrow(() -> model.solve(new FieldBlock(fields.length, block, Map.of()), resistances));
            return resistances;
        });
    }

    private static double[][] gradients(ForwardModel model, double[] weights, double[]... fields) {
        solve(model, fields);
        return Blocks.map(fields, fields.length, block -> {
            double[] gradient = new double[block.length];
            assertDoesNotThrow(() -> ((Differentiable) model)
                    .gradient(
                            new FieldBlock(fields.length, block, Map.of()),
                            Blocks.of(new double[][] {weights}, 0, fields.length),
                            new GradientBlock(gradient, Map.of())));
            return gradient;
        });
    }

    /** Wenner and dipole–dipole readings, with one or both of the latter's outer electrodes at infinity if there are poles. */
    private static List<Point[]> arrays(List<Point> at, int poles) {
        List<Point[]> readings = new ArrayList<>();
        for (int k = 0; k < at.size(); k++) {
            for (int n = 1; n <= 8 && k + n + 2 < at.size(); n++) {
                readings.add(new Point[] {
                    at.get(k + 1), poles > 0 ? null : at.get(k), at.get(k + n + 1), poles > 1 ? null : at.get(k + n + 2)
                });
            }
            for (int n = 1; k + 3 * n < at.size(); n++) {
                readings.add(new Point[] {at.get(k), at.get(k + 3 * n), at.get(k + n), at.get(k + 2 * n)});
            }
        }
        return readings;
    }

    private static List<Point> onGround(Surface surface, int count, double first, double step, double jitter) {
        Random random = new Random(1);
        return IntStream.range(0, count)
                .mapToDouble(k -> first + k * step + jitter * random.nextDouble(-1, 1))
                .mapToObj(x -> new Point(x, surface.depthAt(x)))
                .toList();
    }

    private static double nearness(Point one, double x, double z) {
        return 1 / (4 * Math.PI * Math.hypot(one.x() - x, one.z() - z));
    }

    private static double inHalfSpace(Point source, Point receiver) {
        return nearness(receiver, source.x(), source.z()) + nearness(receiver, source.x(), -source.z());
    }

    /** By the series of images, for a top layer of resistivity 1. */
    private static ToDoubleBiFunction<Point, Point> overTwoLayers(double thickness, double base) {
        Map<Double, Double> known = new HashMap<>();
        return (source, receiver) -> known.computeIfAbsent(Math.abs(source.x() - receiver.x()), r -> {
            double sum = 1 / r;
            double strength = 2;
            for (int n = 1; n < 1500; n++) {
                strength *= (base - 1) / (base + 1);
                sum += strength / Math.sqrt(r * r + 4 * n * n * thickness * thickness);
            }
            return sum / (2 * Math.PI);
        });
    }

    /** By one image, for a resistivity of 1 on the left. */
    private static ToDoubleBiFunction<Point, Point> besideAContact(double contact, double right) {
        return (source, receiver) -> {
            double own = source.x() <= contact ? 1 : right;
            double reflection = (source.x() <= contact ? 1 : -1) * (right - 1) / (right + 1);
            return own
                    * ((source.x() - contact) * (receiver.x() - contact) > 0
                            ? inHalfSpace(source, receiver)
                                    + reflection
                                            * inHalfSpace(new Point(2 * contact - source.x(), source.z()), receiver)
                            : (1 + reflection) * inHalfSpace(source, receiver));
        };
    }

    @ParameterizedTest
    @CsvSource({"18,12,0,0", "36,24,0,0", "18,12,0.2,0", "3,6,0,0", "18,12,0,1", "18,6,0.1,2"})
    void closedFormsHoldWithinOnePercent(int columns, int rows, double jitter, int poles) {
        Line line = Line.of(
                new Axis("x", -2, 16, columns),
                new Axis("z", 0, 6, rows),
                LEVEL,
                arrays(onGround(LEVEL, 15, 0, 1, jitter), poles));
        line.assertGives((x, z) -> 1, ResistivityModelTest::inHalfSpace, 0.5);
        for (double other : new double[] {0.01, 100}) {
            for (double thickness : new double[] {6.0 / rows, 3}) {
                line.assertGives((x, z) -> z < thickness ? 1 : other, overTwoLayers(thickness, other), 1);
            }
            line.assertGives((x, z) -> x < 10 ? 1 : other, besideAContact(10, other), 1);
        }
    }

    @Test
    void electrodesMayLieInBoreholes() {
        List<Point[]> readings = new ArrayList<>();
        for (int k = 1; k < 7; k++) {
            readings.add(new Point[] {new Point(2, k), new Point(7, k), new Point(2, k + 1), new Point(7, k + 1)});
            readings.add(new Point[] {new Point(2, k - 1), new Point(2, k + 2), new Point(2, k), new Point(2, k + 1)});
            readings.add(new Point[] {new Point(7, k), new Point(4, 0), new Point(7, k + 1), new Point(3, 0)});
        }
        Line line = Line.of(new Axis("x", 0, 10, 10), new Axis("z", 0, 9.6, 8), LEVEL, readings);
        line.assertGives((x, z) -> 1, ResistivityModelTest::inHalfSpace, 0.5);
        line.assertGives((x, z) -> x < 5 ? 1 : 10, besideAContact(5, 10), 1);
        double[] resistances = solve(line.model(KernelPath.PLAIN), line.field((x, z) -> 7))[0];
        for (int k = 0; k < resistances.length; k++) {
            assertThat(resistances[k] * line.shared().electrodes().geometricFactor(k))
                    .isCloseTo(7, withinPercentage(0.5));
        }
    }

    /** A ridge with a right angle at its crest is a quarter-space, where a source on one flank has an image across the other. */
    @Test
    void aRidgeGivesTheQuarterSpacesPotential() {
        Surface ridge = new Surface(new double[] {-30.2, 0, 30.2}, new double[] {30.2, 0, 30.2});
        Line line = Line.of(
                new Axis("x", -31, 31, 31),
                new Axis("z", -1, 33, 20),
                ridge,
                arrays(onGround(ridge, 9, -2.8, 0.7, 0), 0));
        line.assertGives(
                (x, z) -> 1,
                (source, receiver) ->
                        2 * (nearness(receiver, source.x(), source.z()) + nearness(receiver, -source.x(), -source.z())),
                2);
    }

    private static Line hilly(int poles) {
        Surface hills = new Surface(new double[] {0, 2.3, 4, 4.6, 7.1}, new double[] {1, 0.2, 1.6, 0.9, 0});
        List<Point[]> readings = arrays(onGround(hills, 6, 0.7, 1.3, 0.2), poles);
        readings.add(new Point[] {new Point(3, 2.5), readings.get(0)[0], new Point(5.5, 3.1), readings.get(0)[2]});
        return Line.of(new Axis("x", 0, 8, 6), new Axis("z", 0, 4, 5), hills, readings);
    }

    @Test
    void reciprocityHolds() {
        Line line = hilly(1);
        Line exchanged = Line.of(
                line.section().across(),
                line.section().down(),
                line.section().surface(),
                line.readings().stream()
                        .map(four -> new Point[] {four[2], four[3], four[0], four[1]})
                        .toList());
        Random random = new Random(2);
        double[] field = line.field((x, z) -> Math.exp(2 * random.nextGaussian()));
        assertThat(solve(exchanged.model(KernelPath.PLAIN), field)[0])
                .containsExactly(solve(line.model(KernelPath.PLAIN), field)[0], within(1e-9));
    }

    @ParameterizedTest
    @CsvSource({"0", "2"})
    void theGradientAndTheJacobianMatchFiniteDifferences(int poles) {
        Random random = new Random(3);
        Line line = hilly(poles);
        double[] field = line.field((x, z) -> Math.exp(random.nextGaussian()));
        int count = line.readings().size();
        double[] weights = random.doubles(count, -1, 1).toArray();
        ResistivityModel model = line.model(KernelPath.best());
        double[] gradient = gradients(model, weights, field)[0];
        double[][] jacobian = Gradients.jacobian(model, field, count);
        for (int cell = 0; cell < field.length; cell++) {
            double step = 1e-4 * field[cell];
            double[][] nudged = {field.clone(), field.clone()};
            nudged[0][cell] += step;
            nudged[1][cell] -= step;
            double[][] resistances = solve(model, nudged);
            double sum = 0;
            for (int k = 0; k < count; k++) {
                assertThat(jacobian[k][cell])
                        .isCloseTo((resistances[0][k] - resistances[1][k]) / (2 * step), within(1e-6));
                sum += weights[k] * jacobian[k][cell];
            }
            assertThat(gradient[cell]).isCloseTo(sum, within(1e-10));
        }
    }

    /** The last field has too great a contrast for floats. */
    @ParameterizedTest
    @CsvSource({"0,1e-6", "1,1e12", "2,1"})
    void theTwinIsCloseInAnyUnitsAndAFieldsBitsDoNotDependOnItsPartner(int poles, double unit) {
        Random random = new Random(5);
        Line line = hilly(poles);
        double[][] fields = {
            line.field((x, z) -> unit * Math.exp(2 * random.nextGaussian())),
            line.field((x, z) -> x < 4 ? Double.NaN : unit),
            line.field((x, z) -> z < 2.4 ? unit : 1e3 * unit),
            line.field((x, z) -> z < 2.4 ? 1e3 * unit : unit),
            line.field((x, z) -> z < 2.4 ? unit : 1e9 * unit)
        };
        double[] weights =
                random.doubles(line.readings().size(), -1 / unit, 1 / unit).toArray();
        ResistivityModel exact = line.model(KernelPath.VECTOR);
        double[][] resistances = solve(exact.approximation(), fields);
        double[][] gradients = gradients(exact.approximation(), weights, fields);
        assertThat(resistances[1]).containsOnly(Double.NaN);
        for (int k : new int[] {0, 2, 3, 4}) {
            ForwardModel plain = line.model(KernelPath.PLAIN).approximation();
            assertThat(solve(plain, fields[k])[0]).containsExactly(resistances[k]);
            assertThat(gradients(plain, weights, fields[k])[0]).containsExactly(gradients[k]);
            assertThat(difference(resistances[k], solve(exact, fields[k])[0])).isLessThan(1e-4);
            assertThat(difference(gradients[k], gradients(exact, weights, fields[k])[0]))
                    .isLessThan(1e-3);
        }
    }

    private static double difference(double[] found, double[] exact) {
        return Math.sqrt(Dense.square(Dense.plus(found, -1, exact)) / Dense.square(exact));
    }

    @Test
    void aLanesBitsAreItsOwn() {
        Random random = new Random(4);
        Line line = hilly(0);
        double[][] fields = new double[4][];
        Arrays.setAll(fields, k -> line.field((x, z) -> Math.exp(k * random.nextGaussian())));
        fields[1][25] = -1;
        double[] weights = random.doubles(line.readings().size(), -1, 1).toArray();
        ResistivityModel vector = line.model(KernelPath.VECTOR);
        double[][] resistances = solve(vector, fields);
        double[][] solvedAgain = gradients(vector, weights, fields);
        double[][] kept = gradients(vector, weights, fields);
        assertThat(resistances[1]).containsOnly(Double.NaN);
        for (int k : new int[] {0, 2, 3}) {
            ResistivityModel plain = line.model(KernelPath.PLAIN);
            assertThat(solve(plain, fields[k])[0]).containsExactly(resistances[k]);
            assertThat(gradients(plain, weights, fields[k])[0])
                    .containsExactly(solvedAgain[k])
                    .containsExactly(kept[k]);
            solve(vector, fields[k]);
            assertThat(Gradients.jacobian(vector, fields[k], weights.length))
                    .isDeepEqualTo(Gradients.jacobian(plain, fields[k], weights.length));
        }
    }
}
