package sonde.inference.method.surrogate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.UnaryOperator;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import sonde.inference.lanes.KernelPath;
import sonde.inference.linalg.Dense;

class SparseGridTest {
    @ParameterizedTest
    @CsvSource({"21,3,15135", "1,3,15", "8,1,17", "1,7,15", "2,6,225"})
    void hasThePublishedNumberOfPoints(int dimension, int level, int points) {
        assertThat(SparseGrid.size(dimension, level)).isEqualTo(points);
        assertThat(new SparseGrid(dimension, level).points().length).isEqualTo(points);
    }

    /** No aliasing: a polynomial of the level's total degree comes back exactly, through compression and all. */
    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 4, 5, 7})
    void reproducesEveryPolynomialOfItsLevel(int level) {
        Random random = new Random(level);
        double[][] slopes = {
            random.doubles(4, -1, 1).toArray(), random.doubles(4, -1, 1).toArray()
        };
        UnaryOperator<double[]> model = x -> new double[] {
            Math.pow(1 + Dense.dot(slopes[0], 0, x, 4), level),
            1e-6 * Math.pow(Dense.dot(slopes[1], 0, x, 4) - 1, level),
            7
        };
        SparseGrid grid = new SparseGrid(4, level);
        Polynomial surrogate = Polynomial.from(Polynomial.of(
                        Variables.scaled(new double[4], new double[] {1, 1, 1, 1}),
                        grid.project(Arrays.stream(grid.points()).map(model).toArray(double[][]::new)))
                .toArrays());
        double[][] fresh = Stream.generate(() ->
                        DoubleStream.generate(random::nextGaussian).limit(4).toArray())
                .limit(501)
                .toArray(double[][]::new);
        double[][] estimates = surrogate.predictEach(fresh, KernelPath.VECTOR);
        assertThat(estimates).isDeepEqualTo(surrogate.predictEach(fresh, KernelPath.PLAIN));
        for (int output = 0; output < 3; output++) {
            int own = output;
            assertThat(Dense.relativeError(
                            new double[][] {
                                Arrays.stream(estimates)
                                        .mapToDouble(row -> row[own])
                                        .toArray()
                            },
                            new double[][] {
                                Arrays.stream(fresh)
                                        .mapToDouble(x -> model.apply(x)[own])
                                        .toArray()
                            }))
                    .isLessThan(1e-3);
        }
    }

    /** The coefficients of exp(a x) are exp(a² / 2) aᵏ / √k!. */
    @Test
    void convergesToTheKnownCoefficientsOfAnExponential() {
        SparseGrid grid = new SparseGrid(2, 6);
        Map<List<Integer>, double[]> found = grid.project(Arrays.stream(grid.points())
                .map(x -> new double[] {Math.exp(0.5 * x[0] - 0.3 * x[1])})
                .toArray(double[][]::new));
        assertThat(found.get(List.of(0, 0, 0, 1))[0])
                .isCloseTo(Math.exp(0.17) * 0.125 / Math.sqrt(6) * -0.3, within(1e-8));
    }
}
