package sonde.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.function.DoubleBinaryOperator;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The elasticity solver against closed forms, through {@code sonde simulate}. */
class ElasticityTest {
    private static final double[][] PLACES = {{0, 1}, {0.37, 0.81}, {2, 0.5}, {1.25, 0.25}, {2, 1}};

    @TempDir
    Path scratch;

    /** A body 2 wide and 1 high, observed along x and y at each place. */
    private Sonde.Result simulate(int columns, int rows, DoubleBinaryOperator modulus, String model, double[]... places)
            throws IOException {
        StringBuilder field = new StringBuilder("x,y,value\n");
        for (int cell = 0; cell < columns * rows; cell++) {
            double x = (cell % columns + 0.5) * 2 / columns;
            double y = (Math.floorDiv(cell, columns) + 0.5) / rows;
            field.append(x + "," + y + "," + modulus.applyAsDouble(x, y) + "\n");
        }
        Files.writeString(
                scratch.resolve("data.csv"),
                Arrays.stream(places)
                        .map(at -> at[0] + "," + at[1] + ",x\n" + at[0] + "," + at[1] + ",Uy\n")
                        .collect(Collectors.joining("", "x,y,component\n", "")));
        Path problem = Files.writeString(
                scratch.resolve("problem.toml"), """
            data.file = "data.csv"
            field = { x = { from = 0, to = 2, cells = %d }, y = { from = 0, to = 1, cells = %d } }
            [model]
            kind = "elasticity"
            %s
            """.formatted(columns, rows, model.replace("; ", "\n")));
        return Sonde.call("simulate", problem, "--field", Files.writeString(scratch.resolve("field.csv"), field));
    }

    private static double[] predicted(Sonde.Result result) {
        return result.expect(0)
                .out()
                .lines()
                .skip(1)
                .mapToDouble(line -> Double.parseDouble(line.substring(line.lastIndexOf(',') + 1)))
                .toArray();
    }

    /** With μ = 2 and ν = 0.3, λ is 3. Each case loads the sides with the stress of u = (a x + b y, c y). */
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        0   | 0.5 | -1 | traction = { top = { x = 1, y = -7 }, right = { x = -3, y = 1 }, left = { x = 3, y = -1 } }
        2   | 0   | 1  | displacement = { base.y = 0, left.x = 0 }; traction = { top.y = 13, right.x = 17 }
        0.7 | 0   | -0.3 | displacement = { base.y = 0, left.x = 0, right.x = 1.4 }
        """)
    void passesThePatchTest(double a, double b, double c, String loads) throws IOException {
        for (int[] cells : new int[][] {{1, 1}, {7, 5}, {3, 12}}) {
            double[] found = predicted(simulate(cells[0], cells[1], (x, y) -> 2, "poisson = 0.3; " + loads, PLACES));
            for (int k = 0; k < PLACES.length; k++) {
                assertThat(found[2 * k]).isCloseTo(a * PLACES[k][0] + b * PLACES[k][1], within(1e-12));
                assertThat(found[2 * k + 1]).isCloseTo(c * PLACES[k][1], within(1e-12));
            }
        }
    }

    /** Between rollers, 3 μ v′ = −(1 − y); so with μ = eʸ the settlement is y e⁻ʸ / 3. */
    @Test
    void convergesAtSecondOrderToAClosedForm() throws IOException {
        double last = 0;
        for (int cells = 4; cells <= 32; cells *= 2) {
            double found = predicted(simulate(
                    3,
                    cells,
                    (x, y) -> Math.exp(y),
                    "weight = 1; displacement = { left.x = 0, right.x = 0 }",
                    new double[] {0.9, 0.75}))[1];
            double error = found + 0.75 * Math.exp(-0.75) / 3;
            if (cells > 4) {
                assertThat(last / error).isCloseTo(4, within(0.05));
            }
            last = error;
        }
    }

    @Test
    void convergesAtSecondOrderWhereTheModulusVariesBothWays() throws IOException {
        double[][] found = new double[3][];
        for (int level = 0; level < found.length; level++) {
            found[level] = predicted(simulate(
                    16 << level,
                    8 << level,
                    (x, y) -> Math.exp(y + Math.cos(Math.PI * x / 2)),
                    "weight = 1; traction.top.y = -0.5; displacement = { left.x = 0, right.x = 0 }",
                    new double[] {0.75, 1},
                    new double[] {1.25, 0.5}));
        }
        for (int k = 0; k < found[0].length; k++) {
            assertThat((found[0][k] - found[1][k]) / (found[1][k] - found[2][k]))
                    .isCloseTo(4, within(0.25));
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        poisson = 0.25                                                | nothing loads the body
        weight = -1                                                   | problem.toml:5: model.weight
        weight = 1; poisson = 0.5                                     | problem.toml:6: model.poisson
        traction.base.y = 1                                           | that side is held
        weight = 1; displacement.base.y = 0                           | free to slide
        weight = 1; displacement = { base.x = 0, left.y = 0 }         | free to turn
        """)
    void refusesWhatCannotBeSolved(String model, String message) throws IOException {
        assertThat(simulate(2, 2, (x, y) -> 1, model, PLACES).expect(2).err()).contains(message);
    }
}
