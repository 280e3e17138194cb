package sonde.inference.lanes;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.Random;
import java.util.stream.DoubleStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import sonde.inference.linalg.LaneMatrix;

class LaneKernelsTest {
    private final Random random = new Random(1);

    private double[] normals(int count) {
        return DoubleStream.generate(random::nextGaussian).limit(count).toArray();
    }

    @ParameterizedTest
    @CsvSource({"1,1,1", "3,5,3", "13,7,4", "207,9,13", "6,30,16", "5,2,33"})
    void productsAgreeWithEjmlAndAcrossPathsToTheBit(int rows, int columns, int lanes) {
        double[] matrix = normals(rows * columns);
        double[] block = normals(columns * lanes);
        double[] vector = new double[rows * lanes];
        double[] plain = new double[rows * lanes];
        KernelPath.VECTOR.kernels().multiply(matrix, columns, block, vector, lanes);
        KernelPath.PLAIN.kernels().multiply(matrix, columns, block, plain, lanes);
        DMatrixRMaj expected = CommonOps_DDRM.mult(
                DMatrixRMaj.wrap(rows, columns, matrix), DMatrixRMaj.wrap(columns, lanes, block), null);
        assertThat(vector).containsExactly(plain).containsExactly(expected.data, within(1e-13));
    }

    @ParameterizedTest
    @CsvSource({"1,1,1", "5,9,8", "13,40,33", "0,16,16", "20,70,70"})
    void rowsCombineAsInEjmlAndAcrossPathsToTheBit(int rows, int columns, int wanted) {
        double[] matrix = normals(rows * columns);
        double[] weights = normals(rows + 2);
        double[] vector = normals(wanted);
        double[] plain = normals(wanted);
        KernelPath.VECTOR.kernels().combineRows(weights, 2, rows, matrix, columns, vector);
        KernelPath.PLAIN.kernels().combineRows(weights, 2, rows, matrix, columns, plain);
        DMatrixRMaj expected = CommonOps_DDRM.mult(
                DMatrixRMaj.wrap(1, rows, Arrays.copyOfRange(weights, 2, rows + 2)),
                DMatrixRMaj.wrap(rows, columns, matrix),
                null);
        assertThat(vector).containsExactly(plain).containsExactly(Arrays.copyOf(expected.data, wanted), within(1e-13));
    }

    @Test
    void expIsAccurate() {
        double[] arguments = random.doubles(40_000, -699, 699).toArray();
        double[] values = arguments.clone();
        Exponential.apply(values);
        for (int i = 0; i < arguments.length; i++) {
            assertThat(values[i]).isCloseTo(StrictMath.exp(arguments[i]), within(3 * Math.ulp(values[i])));
        }
    }

    @Test
    void expSaturatesAndKeepsNaN() {
        double[] values = {1e9, -1e9, Double.NaN, 0};
        Exponential.apply(values);
        assertThat(values[0]).isFinite().isGreaterThan(1e300);
        assertThat(values[1]).isPositive().isLessThan(1e-300);
        assertThat(values[2]).isNaN();
        assertThat(values[3]).isEqualTo(1);
    }

    @ParameterizedTest
    @CsvSource({"VECTOR,1", "VECTOR,11", "PLAIN,3"})
    void laneMatricesAgreeWithEjml(KernelPath path, int lanes) {
        int size = 7;
        DMatrixRMaj[] covariances = new DMatrixRMaj[lanes];
        DMatrixRMaj[] curvatures = new DMatrixRMaj[lanes];
        LaneMatrix lower = filled(path, covariances, size);
        LaneMatrix root = new LaneMatrix(path, size, lanes);
        lower.factor(size);
        root.setCongruent(lower, filled(path, curvatures, size));
        root.factor(size);
        double[] x = normals(size * lanes);
        double[] result = x.clone();
        lower.transposedTimes(result);
        root.solve(result);
        root.transposedSolve(result);
        lower.times(result);
        for (int c = 0; c < lanes; c++) {
            // L (I + LᵀHL)⁻¹ Lᵀ is the inverse of Σ⁻¹ + H.
            DMatrixRMaj precision = covariances[c].copy();
            CommonOps_DDRM.invert(precision);
            CommonOps_DDRM.addEquals(precision, curvatures[c]);
            DMatrixRMaj expected = new DMatrixRMaj(size, 1);
            CommonOps_DDRM.solve(precision, new DMatrixRMaj(Blocks.lane(x, lanes, c, 0, size)), expected);
            assertThat(Blocks.lane(result, lanes, c, 0, size)).containsExactly(expected.data, within(1e-10));
            assertThat(2 * lower.logDeterminant(c, size))
                    .isCloseTo(Math.log(CommonOps_DDRM.det(covariances[c])), within(1e-10));
        }
    }

    private LaneMatrix filled(KernelPath path, DMatrixRMaj[] copies, int size) {
        LaneMatrix matrix = new LaneMatrix(path, size, copies.length);
        for (int c = 0; c < copies.length; c++) {
            DMatrixRMaj wide = DMatrixRMaj.wrap(size, 2 * size, normals(2 * size * size));
            copies[c] = CommonOps_DDRM.multTransB(wide, wide, null);
            for (int at = 0; at < size * size; at++) {
                matrix.values()[matrix.at(at / size, at % size) + c] = copies[c].data[at];
            }
        }
        return matrix;
    }
}
