package sonde.models.traveltime;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.Arrays;
import java.util.BitSet;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import sonde.api.Differentiable;
import sonde.api.FieldBlock;
import sonde.api.ForwardModel;
import sonde.api.GradientBlock;
import sonde.api.ModelOutage;
import sonde.inference.field.Axis;
import sonde.inference.lanes.KernelPath;
import sonde.models.FakeSurvey;
import sonde.models.Gradients;

class LayeredModelTest {
    private static FakeSurvey survey(double depth, int cells, double[] sources, double[] receivers, double[] offsets) {
        return new FakeSurvey(
                new Axis("z", 0, depth, cells),
                Map.of(
                        "source_x",
                        new double[offsets.length],
                        "source_z",
                        sources,
                        "receiver_x",
                        offsets,
                        "receiver_z",
                        receivers),
                Map.of());
    }

    private static double time(double depth, double[] velocities, double source, double receiver, double offset)
            throws ModelOutage {
        return survey(depth, velocities.length, new double[] {source}, new double[] {receiver}, new double[] {offset})
                .solve(new TraveltimeProvider(), KernelPath.best(), velocities)[0][0];
    }

    @ParameterizedTest
    @CsvSource({
        "0,0,0",
        "13,13,0",
        "0,40,0",
        "0,0,25",
        "40,40,25",
        "7.3,7.3,9",
        "3.3,31,70",
        "31,3.3,-70",
        "10,10.001,1000"
    })
    void aUniformMediumGivesStraightRays(double source, double receiver, double offset) throws ModelOutage {
        assertThat(time(40, new double[] {2, 2, 2, 2}, source, receiver, offset))
                .isCloseTo(Math.hypot(offset, receiver - source) / 2, within(1e-9));
    }

    @ParameterizedTest
    @ValueSource(doubles = {5, 28, 29, 200})
    void theHeadWaveOvertakesAtTheCrossoverFromAboveOrBelow(double offset) throws ModelOutage {
        double expected = Math.min(offset, offset / 3 + 20 * Math.sqrt(1 - 1 / 9.0));
        assertThat(time(20, new double[] {1, 3}, 0, 0, offset)).isCloseTo(expected, within(1e-12));
        assertThat(time(20, new double[] {3, 1}, 20, 20, offset)).isCloseTo(expected, within(1e-12));
    }

    @Test
    void aWaveAlongABoundaryTakesTheFasterSide() throws ModelOutage {
        assertThat(time(20, new double[] {1, 4}, 10, 10, 8)).isEqualTo(2);
        assertThat(time(20, new double[] {4, 1}, 10, 10, 8)).isEqualTo(2);
    }

    /** Under v = v₀ + g z the rays are circles, whether or not they turn. */
    @ParameterizedTest
    @CsvSource({"0,0,900", "0,300,100", "50,200,1000", "400,20,600"})
    void aLinearGradientGivesCircularRays(double source, double receiver, double offset) throws ModelOutage {
        double[] velocities = IntStream.range(0, 2000)
                .mapToDouble(cell -> 1500 + 2 * (cell + 0.5) * 0.4)
                .toArray();
        double cosh = 1
                + 4
                        * (offset * offset + Math.pow(receiver - source, 2))
                        / (2 * (1500 + 2 * source) * (1500 + 2 * receiver));
        assertThat(time(800, velocities, source, receiver, offset))
                .isCloseTo(Math.log(cosh + Math.sqrt(cosh * cosh - 1)) / 2, withinPercentage(0.005));
    }

    /** Fermat's principle by brute force, through layers with low-velocity zones. */
    @Test
    void agreesWithShortestPaths() throws ModelOutage {
        Random random = new Random(8);
        for (int trial = 0; trial < 40; trial++) {
            double[] velocities = random.doubles(6, 1, 4).toArray();
            int source = random.nextInt(7);
            int receiver = random.nextInt(7);
            double offset = 0.5 + 15 * random.nextDouble();
            double bound = shortestPath(velocities, source, receiver, offset);
            assertThat(time(6, velocities, source, receiver, offset)).isBetween(bound * (1 - 5e-4), bound * (1 + 1e-9));
        }
    }

    /** Dijkstra's algorithm over points on the boundaries of layers of thickness 1. */
    private static double shortestPath(double[] velocities, int source, int receiver, double offset) {
        int points = 300;
        double[] times = new double[(velocities.length + 1) * points];
        Arrays.fill(times, Double.POSITIVE_INFINITY);
        times[source * points] = 0;
        BitSet settled = new BitSet();
        while (!settled.get(receiver * points + points - 1)) {
            int from = settled.nextClearBit(0);
            for (int node = from; node < times.length; node = settled.nextClearBit(node + 1)) {
                from = times[node] < times[from] ? node : from;
            }
            settled.set(from);
            for (int layer = Math.max(from / points - 1, 0);
                    layer <= Math.min(from / points, velocities.length - 1);
                    layer++) {
                for (int to = layer * points; to < (layer + 2) * points; to++) {
                    double across = (to % points - from % points) * offset / (points - 1);
                    int down = Math.abs(to / points - from / points);
                    times[to] =
                            Math.min(times[to], times[from] + Math.sqrt(across * across + down) / velocities[layer]);
                }
            }
        }
        return times[receiver * points + points - 1];
    }

    @Test
    void lanesAreIndependent() throws ModelOutage {
        Random random = new Random(9);
        survey(
                        10,
                        25,
                        random.ints(200, 0, 4).mapToDouble(i -> 2.5 * i).toArray(),
                        random.ints(200, 0, 21).mapToDouble(i -> 0.5 * i).toArray(),
                        random.doubles(200, 0, 30).toArray())
                .assertLanesAreIndependent(new TraveltimeProvider(), random);
    }

    /** Far offsets through a rough profile have direct rays, and head waves both above and below. */
    @Test
    void theRayLengthsAgreeWithFiniteDifferences() throws ModelOutage {
        Random random = new Random(11);
        Gradients.assertAgainstDifferences(
                new TraveltimeProvider(),
                survey(
                        10,
                        25,
                        random.doubles(60, 0, 10).toArray(),
                        random.doubles(60, 0, 10).toArray(),
                        random.doubles(60, 0, 20).toArray()),
                1e-4);
    }

    /** At the top, on a boundary, inside a layer and at the bottom. */
    @ParameterizedTest
    @ValueSource(doubles = {0, 10, 13, 40})
    void aShotOnItsGeophoneHasNoTimeAndNoGradient(double depth) throws ModelOutage {
        for (KernelPath path : KernelPath.values()) {
            ForwardModel model = new TraveltimeProvider()
                    .prepare(survey(40, 4, new double[] {depth}, new double[] {depth}, new double[] {0}), path)
                    .get();
            FieldBlock fields =
                    new FieldBlock(16, new Random(2).doubles(4 * 16, 1, 4).toArray(), Map.of());
            double[] times = new double[16];
            GradientBlock gradient = new GradientBlock(new double[4 * 16], Map.of());

            model.solve(fields, times);
            ((Differentiable) model)
                    .gradient(fields, new Random(3).doubles(16, 1, 2).toArray(), gradient);

            assertThat(times).containsOnly(new double[] {0}, within(0.0));
            assertThat(gradient.values()).containsOnly(new double[] {0}, within(0.0));
        }
    }
}
