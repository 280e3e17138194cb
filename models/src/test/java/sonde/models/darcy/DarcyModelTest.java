package sonde.models.darcy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import sonde.api.FieldBlock;
import sonde.api.GradientBlock;
import sonde.inference.Dense;
import sonde.inference.field.Axis;
import sonde.inference.field.Grid;
import sonde.inference.field.Mesh;
import sonde.inference.lanes.Blocks;

class DarcyModelTest {
    private final Random random = new Random(1);

    private static DarcyModel model(Mesh mesh, double[] inflows, Map<Double, Double> headsByX) {
        Aquifer aquifer = new Aquifer(
                Aquifer.linksOf(mesh),
                mesh.edges().stream()
                        .filter(edge -> headsByX.containsKey(mesh.midpoint(edge)[0]))
                        .map(edge -> new Aquifer.Outlet(
                                edge.cell(),
                                Aquifer.shape(mesh, edge, edge.cell()),
                                headsByX.get(mesh.midpoint(edge)[0])))
                        .toArray(Aquifer.Outlet[]::new),
                inflows);
        return new DarcyModel(
                aquifer,
                aquifer.pattern(),
                Stencils.of(aquifer),
                IntStream.range(0, mesh.count()).toArray());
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
        DarcyModel model = model(
                Mesh.of(new Grid(List.of(new Axis("x", 0, 6, 3), new Axis("y", 0, 3, 1)))),
                new double[] {6, 0, 0},
                Map.of(6.0, 10.0));
        assertThat(heads(model, 1, 4, 2)).containsExactly(new double[] {15, 12.5, 11}, within(1e-12));
        assertThat(heads(model, 1, -4, 2)).containsOnly(Double.NaN);
    }

    private DarcyModel skewed() {
        Mesh square = Mesh.of(new Grid(List.of(new Axis("x", 0, 5, 5), new Axis("y", 0, 4, 4))));
        double[][] points = Arrays.stream(square.points())
                .map(point -> new double[] {point[0], point[1] + 0.4 * random.nextDouble()})
                .toArray(double[][]::new);
        return model(
                new Mesh(
                        points, IntStream.range(0, 20).mapToObj(square::corners).toArray(int[][]::new)),
                random.doubles(20, -1, 1).toArray(),
                Map.of(0.0, 3.0, 5.0, 1.0));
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

    @Test
    void residualsVanishAtTheSolutionAndTheirJacobiansMatchDifferences() {
        DarcyModel model = skewed();
        double[] field = random.doubles(20, 0.5, 3).toArray();
        double[] state = random.doubles(20).toArray();
        assertThat(residuals(model, field, heads(model, field))).containsExactly(new double[20], within(1e-12));
        double[] byField = new double
                [Arrays.stream(model.stencils())
                        .mapToInt(stencil -> stencil.length)
                        .sum()];
        double[] byState = byField.clone();
        model.jacobians(block(field), state, byField, byState);
        for (int equation = 0, start = 0; equation < 20; start += model.stencils()[equation++].length) {
            int row = equation;
            for (int cell = 0; cell < 20; cell++) {
                int place =
                        Arrays.stream(model.stencils()[row]).boxed().toList().indexOf(cell);
                assertThat(place < 0 ? 0 : byField[start + place])
                        .isCloseTo(difference(field, cell, moved -> residuals(model, moved, state)[row]), within(1e-8));
                assertThat(place < 0 ? 0 : byState[start + place])
                        .isCloseTo(difference(state, cell, moved -> residuals(model, field, moved)[row]), within(1e-8));
            }
        }
    }

    @Test
    void theAdjointOfOneLaneMatchesDifferences() {
        DarcyModel model = skewed();
        FieldBlock fields = new FieldBlock(3, random.doubles(60, 0.5, 3).toArray(), Map.of());
        double[] weights = random.doubles(60, -1, 1).toArray();
        GradientBlock gradient = new GradientBlock(new double[60], Map.of());
        model.solve(fields, new double[60]);
        model.gradient(fields, weights, gradient);
        for (int cell = 0; cell < 20; cell++) {
            assertThat(gradient.values()[3 * cell + 1])
                    .isCloseTo(
                            difference(
                                    Blocks.lane(fields.values(), 3, 1, 0, 20),
                                    cell,
                                    moved -> Dense.dot(heads(model, moved), 0, Blocks.lane(weights, 3, 1, 0, 20), 20)),
                            within(1e-7));
        }
    }
}
