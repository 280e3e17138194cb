package sonde.inference.linalg;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.Random;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import sonde.inference.Parallel;
import sonde.inference.lanes.KernelPath;

class PanelsTest {
    private final Random random = new Random(1);

    private double[][] matrix(int rows, int columns) {
        return Stream.generate(() -> random.doubles(columns, -1, 1).toArray())
                .limit(rows)
                .toArray(double[][]::new);
    }

    private static Panels packed(KernelPath path, double[][] matrix) {
        return new Panels(path, matrix.length, matrix[0].length, (i, j) -> matrix[i][j]);
    }

    @ParameterizedTest
    @CsvSource({"1, 1, 1", "13, 7, 5", "41, 300, 37"})
    void productsAreRightAndTheSameOnEitherPathInAnyCompany(int rows, int columns, int count) {
        double[][] matrix = matrix(rows, columns);
        double[][] vectors = matrix(count, columns);
        double[][] products = packed(KernelPath.VECTOR, matrix).times(vectors);
        for (int v = 0; v < count; v++) {
            double[] vector = vectors[v];
            assertThat(products[v])
                    .containsExactly(
                            Arrays.stream(matrix)
                                    .mapToDouble(row -> Dense.dot(row, 0, vector, columns))
                                    .toArray(),
                            within(1e-12))
                    .containsExactly(packed(KernelPath.PLAIN, matrix).times(new double[][] {vector})[0]);
        }
        assertThat(packed(KernelPath.VECTOR, matrix).square(Parallel.SERIAL))
                .isDeepEqualTo(packed(KernelPath.PLAIN, matrix).times(matrix));
    }

    @Test
    void aReusedFactorAgreesWithEjmlAtEverySize() {
        Cholesky factor = new Cholesky(KernelPath.VECTOR);
        for (int size : new int[] {45, 1, 8, 13}) {
            double[][] matrix = packed(KernelPath.PLAIN, matrix(size, 2 * size)).square(Parallel.SERIAL);
            double[] vector = matrix(1, size)[0];
            assertThat(factor.factorise(size, row -> matrix[row])).isTrue();
            assertThat(factor.solve(vector))
                    .containsExactly(
                            Dense.leastSquares(new DMatrixRMaj(matrix), new DMatrixRMaj(vector)).data, within(1e-10))
                    .containsExactly(Cholesky.restore(
                                    KernelPath.PLAIN,
                                    size,
                                    Cholesky.of(KernelPath.PLAIN, matrix)
                                            .orElseThrow()
                                            .toArray())
                            .solve(vector));
            assertThat(factor.logDeterminant())
                    .isCloseTo(Math.log(CommonOps_DDRM.det(new DMatrixRMaj(matrix))), within(1e-10));
        }
        assertThat(Cholesky.of(KernelPath.PLAIN, new double[][] {{1, 2}, {2, 1}}))
                .isEmpty();
    }

    @ParameterizedTest
    @CsvSource({"1, 1", "2, 2", "30, 60", "30, 7"})
    void eigenpairsAreOrthonormalAndAgreeWithEjmlAtAnyRank(int size, int rank) {
        Panels root = packed(KernelPath.PLAIN, matrix(size, rank));
        double[][] matrix = root.square(Parallel.SERIAL);
        Eigenpairs pairs = Eigenpairs.of(root.square(Parallel.SERIAL));
        assertThat(pairs.values())
                .containsExactly(Spectrum.of(new DMatrixRMaj(matrix)).values(), within(1e-11));
        double[][] images = packed(KernelPath.PLAIN, matrix).times(pairs.vectors());
        double[][] overlaps = packed(KernelPath.PLAIN, pairs.vectors()).square(Parallel.SERIAL);
        for (int k = 0; k < size; k++) {
            Dense.addMultiple(images[k], -pairs.values()[k], pairs.vectors()[k]);
            overlaps[k][k] -= 1;
            assertThat(images[k]).containsExactly(new double[size], within(1e-11));
            assertThat(overlaps[k]).containsExactly(new double[size], within(1e-13));
        }
    }
}
