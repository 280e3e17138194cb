package sonde.models.darcy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Random;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import sonde.inference.field.Mesh;

/** Against heads that are known in closed form. */
class DarcyAccuracyTest {
    /** A head, the transmissivity that goes with it, and the water that this takes for each unit of area. */
    private record Exact(
            ToDoubleFunction<double[]> head, ToDoubleFunction<double[]> field, ToDoubleFunction<double[]> source) {
        /** The head is fixed at the two ends and along the bottom; the top takes the flow that the head implies. */
        Aquifer on(Mesh mesh) {
            Aquifer aquifer = new Aquifer(mesh, new LinkedHashMap<>(), new LinkedHashMap<>(), new double[mesh.count()]);
            Arrays.setAll(
                    aquifer.sources(),
                    cell -> source.applyAsDouble(mesh.cells().centres()[cell])
                            * mesh.cells().sizes()[cell]);
            mesh.edges().stream()
                    .filter(edge -> edge.neighbour() == Mesh.OUTSIDE)
                    .forEach(edge -> {
                        double[] at = mesh.midpoint(edge);
                        Offset along = Offset.along(mesh, edge);
                        if (along.x() < 0) {
                            double[] out = {at[0] + 1e-4 * along.y(), at[1] - 1e-4 * along.x()};
                            double[] in = {at[0] - 1e-4 * along.y(), at[1] + 1e-4 * along.x()};
                            aquifer.inflows()
                                    .put(
                                            edge,
                                            field.applyAsDouble(at)
                                                    * (head.applyAsDouble(out) - head.applyAsDouble(in))
                                                    / 2e-4);
                        } else {
                            aquifer.heads().put(edge, head.applyAsDouble(at));
                        }
                    });
            return aquifer;
        }

        /** The root mean square over the area. */
        double error(Mesh mesh, Function<Aquifer, FluxScheme> schemes) {
            FluxScheme scheme = schemes.apply(on(mesh));
            double[][] centres = mesh.cells().centres();
            double[] heads = scheme.heads(
                    Arrays.stream(centres).mapToDouble(field).toArray(), new double[scheme.factorLength()]);
            double sum = 0;
            for (int cell = 0; cell < heads.length; cell++) {
                sum += mesh.cells().sizes()[cell] * Math.pow(heads[cell] - head.applyAsDouble(centres[cell]), 2);
            }
            return Math.sqrt(sum / Arrays.stream(mesh.cells().sizes()).sum());
        }
    }

    /** An oblique flow that is refracted where the transmissivity jumps a hundredfold. */
    private static final Exact REFRACTED =
            new Exact(p -> (p[0] - 0.5) / (p[0] < 0.5 ? 1 : 100) + 0.7 * p[1], p -> p[0] < 0.5 ? 1 : 100, p -> 0);

    /** h = sin 3x cos 2y under T = exp(x + y). */
    private static final Exact SMOOTH = new Exact(
            p -> Math.sin(3 * p[0]) * Math.cos(2 * p[1]),
            p -> Math.exp(p[0] + p[1]),
            p -> Math.exp(p[0] + p[1])
                    * (13 * Math.sin(3 * p[0]) * Math.cos(2 * p[1])
                            - 3 * Math.cos(3 * p[0]) * Math.cos(2 * p[1])
                            + 2 * Math.sin(3 * p[0]) * Math.sin(2 * p[1])));

    @ParameterizedTest
    @EnumSource
    void aHeadThatIsLinearInEachCellIsExact(Meshes meshes) {
        assertThat(REFRACTED.error(meshes.of(8), MultipointFlux::new)).isLessThan(1e-7);
        assertThat(TwoPointFlux.isOrthogonal(meshes.of(8)))
                .isEqualTo(REFRACTED.error(meshes.of(8), TwoPointFlux::new) < 1e-7)
                .isEqualTo(meshes == Meshes.RECTANGLES);
    }

    @ParameterizedTest
    @EnumSource
    void theErrorFallsAtSecondOrder(Meshes meshes) {
        double coarse = SMOOTH.error(meshes.of(8), MultipointFlux::new);
        double fine = SMOOTH.error(meshes.of(32), MultipointFlux::new);
        assertThat(Math.log(coarse / fine) / Math.log(4)).isGreaterThan(1.8);
    }

    @Test
    void onRectanglesTheSchemesAgree() {
        Aquifer aquifer = SMOOTH.on(Meshes.RECTANGLES.of(6));
        double[] field = new Random(1).doubles(36, -4, 4).map(Math::exp).toArray();
        FluxScheme two = new TwoPointFlux(aquifer);
        FluxScheme many = new MultipointFlux(aquifer);
        assertThat(many.heads(field, new double[many.factorLength()]))
                .containsExactly(two.heads(field, new double[two.factorLength()]), within(1e-10));
    }

    /** Without sources, true heads lie between those on the boundary. No linear scheme promises that on skewed cells. */
    @ParameterizedTest
    @EnumSource
    void headsStayNearTheirBoundsWhereNeighboursDifferGreatly(Meshes meshes) {
        Mesh mesh = meshes.of(12);
        Aquifer aquifer = new Aquifer(mesh, new LinkedHashMap<>(), new LinkedHashMap<>(), new double[mesh.count()]);
        mesh.edges().stream()
                .filter(edge -> mesh.midpoint(edge)[0] % 1 == 0)
                .forEach(edge -> aquifer.heads().put(edge, mesh.midpoint(edge)[0]));
        FluxScheme scheme = new MultipointFlux(aquifer);
        Random random = new Random(2);
        double worst = 0;
        for (int trial = 0; trial < 200; trial++) {
            double[] field = new double[mesh.count()];
            Arrays.setAll(field, cell -> Math.exp(2 * random.nextGaussian()));
            for (double head : scheme.heads(field, new double[scheme.factorLength()])) {
                worst = Math.max(worst, Math.max(-head, head - 1));
            }
        }
        assertThat(worst).isLessThan(0.1);
    }

    @Test
    void onlyADistortedMeshIsReported() {
        assertThat(new MultipointFlux(SMOOTH.on(Meshes.MIXED.of(8))).distortedCells())
                .isEmpty();
        Mesh square = Meshes.RECTANGLES.of(2);
        double[][] points = square.points().clone();
        points[4] = new double[] {0.1, 0.05};
        Mesh dented =
                new Mesh(points, IntStream.range(0, 4).mapToObj(square::corners).toArray(int[][]::new));
        assertThat(new MultipointFlux(SMOOTH.on(dented)).distortedCells()).contains(0);
    }
}
