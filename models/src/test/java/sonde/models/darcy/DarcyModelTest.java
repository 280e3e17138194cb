package sonde.models.darcy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import sonde.api.FieldBlock;
import sonde.api.GradientBlock;
import sonde.inference.field.Axis;
import sonde.inference.field.Grid;
import sonde.inference.field.Mesh;
import sonde.inference.lanes.Blocks;
import sonde.inference.linalg.Dense;

class DarcyModelTest {
    private static final Mesh MESH = Meshes.MIXED.of(4);
    private static final int CELLS = MESH.count();

    private final Random random = new Random(1);

    private static Aquifer aquifer(Mesh mesh, double[] sources, Map<Double, Double> headsByX) {
        Aquifer aquifer = new Aquifer(mesh, new LinkedHashMap<>(), new LinkedHashMap<>(), sources);
        mesh.edges().stream()
                .filter(edge -> headsByX.containsKey(mesh.midpoint(edge)[0]))
                .forEach(edge -> aquifer.heads().put(edge, headsByX.get(mesh.midpoint(edge)[0])));
        return aquifer;
    }

    private static DarcyModel model(FluxScheme scheme) {
        return new DarcyModel(
                scheme, IntStream.range(0, scheme.stencils().cells().length).toArray());
    }

    private static FieldBlock block(double... field) {
        return new FieldBlock(1, field, Map.of());
    }

    private static double[] heads(DarcyModel model, double... field) {
        double[] heads = new double[field.length];
        model.solve(block(field), heads);
        return heads;
    }

    /** A flow of 6 crosses a strip 3 wide, so the head falls by 2 / T in each unit of length. */
    @Test
    void headsFallInSeriesAsDarcysLawSays() {
        DarcyModel model = model(new TwoPointFlux(aquifer(
                Mesh.of(new Grid(List.of(new Axis("x", 0, 6, 3), new Axis("y", 0, 3, 1)))),
                new double[] {6, 0, 0},
                Map.of(6.0, 10.0))));
        assertThat(heads(model, 1, 4, 2)).containsExactly(new double[] {15, 12.5, 11}, within(1e-12));
        assertThat(heads(model, 1, -4, 2)).containsOnly(Double.NaN);
    }

    /** Triangles and quadrilaterals, with fixed heads, inflows, closed edges and sources. */
    private DarcyModel skewed(boolean multipoint) {
        Aquifer aquifer = aquifer(MESH, random.doubles(CELLS, -1, 1).toArray(), Map.of(0.0, 3.0, 1.0, 1.0));
        MESH.edges().stream()
                .filter(edge -> MESH.midpoint(edge)[1] == 0)
                .forEach(edge -> aquifer.inflows().put(edge, random.nextDouble()));
        return model(multipoint ? new MultipointFlux(aquifer) : new TwoPointFlux(aquifer));
    }

    private static double[] residuals(DarcyModel model, double[] field, double[] state) {
        double[] residuals = new double[field.length];
        model.residuals(block(field), state, residuals);
        return residuals;
    }

    private static double difference(double[] at, int cell, ToDoubleFunction<double[]> function) {
        double[] ahead = at.clone();
        double[] behind = at.clone();
        ahead[cell] += 1e-5;
        behind[cell] -= 1e-5;
        return (function.applyAsDouble(ahead) - function.applyAsDouble(behind)) / 2e-5;
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void residualsVanishAtTheSolutionAndTheirJacobiansMatchDifferences(boolean multipoint) {
        DarcyModel model = skewed(multipoint);
        double[] field = random.doubles(CELLS, 0.5, 3).toArray();
        double[] state = random.doubles(CELLS).toArray();
        assertThat(residuals(model, field, heads(model, field))).containsExactly(new double[CELLS], within(1e-12));
        double[] byField = new double
                [Arrays.stream(model.stencils())
                        .mapToInt(stencil -> stencil.length)
                        .sum()];
        double[] byState = byField.clone();
        model.jacobians(block(field), state, byField, byState);
        for (int equation = 0, start = 0; equation < CELLS; start += model.stencils()[equation++].length) {
            int row = equation;
            for (int cell = 0; cell < CELLS; cell++) {
                int place =
                        Arrays.stream(model.stencils()[row]).boxed().toList().indexOf(cell);
                assertThat(place < 0 ? 0 : byField[start + place])
                        .isCloseTo(difference(field, cell, moved -> residuals(model, moved, state)[row]), within(1e-8));
                assertThat(place < 0 ? 0 : byState[start + place])
                        .isCloseTo(difference(state, cell, moved -> residuals(model, field, moved)[row]), within(1e-8));
            }
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void theAdjointOfOneLaneMatchesDifferences(boolean multipoint) {
        DarcyModel model = skewed(multipoint);
        FieldBlock fields = new FieldBlock(3, random.doubles(3 * CELLS, 0.5, 3).toArray(), Map.of());
        double[] weights = random.doubles(3 * CELLS, -1, 1).toArray();
        GradientBlock gradient = new GradientBlock(new double[3 * CELLS], Map.of());
        model.solve(fields, new double[3 * CELLS]);
        model.gradient(fields, weights, gradient);
        for (int cell = 0; cell < CELLS; cell++) {
            assertThat(gradient.values()[3 * cell + 1])
                    .isCloseTo(
                            difference(
                                    Blocks.lane(fields.values(), 3, 1, 0, CELLS),
                                    cell,
                                    moved -> Dense.dot(
                                            heads(model, moved), 0, Blocks.lane(weights, 3, 1, 0, CELLS), CELLS)),
                            within(1e-7));
        }
    }
}
