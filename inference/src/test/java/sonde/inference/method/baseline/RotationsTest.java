package sonde.inference.method.baseline;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Random;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.NormOps_DDRM;
import org.ejml.dense.row.RandomMatrices_DDRM;
import org.junit.jupiter.api.Test;

class RotationsTest {
    private static final double[] WEIGHTS = {1, 0.5, 0.2};
    private static final DMatrixRMaj LOWER =
            new DMatrixRMaj(new double[][] {{1, 0, 0}, {0.4, 0.7, 0}, {-0.6, 0.1, 0.01}});
    private static final DMatrixRMaj TYPICAL =
            new DMatrixRMaj(new double[][] {{0.9, 0, 0}, {-0.2, 1, 0}, {0.3, 0.5, 0.8}});

    private static DMatrixRMaj root(Rotations.Rule rule) {
        DMatrixRMaj root = CommonOps_DDRM.mult(LOWER, rule.rotation(LOWER.copy(), WEIGHTS, TYPICAL), null);
        assertThat(CommonOps_DDRM.multTransB(root, root, null).data)
                .containsExactly(CommonOps_DDRM.multTransB(LOWER, LOWER, null).data, within(1e-13));
        return root;
    }

    private static double fieldChange(DMatrixRMaj root) {
        DMatrixRMaj change = CommonOps_DDRM.subtract(root, TYPICAL, null);
        CommonOps_DDRM.multRows(WEIGHTS, change);
        return NormOps_DDRM.normF(change);
    }

    @Test
    void thePapersRootIsSymmetric() {
        DMatrixRMaj root = root(Rotations::symmetricRoot);
        assertThat(root.data).containsExactly(CommonOps_DDRM.transpose(root, null).data, within(1e-13));
    }

    @Test
    void theChangeOfCoordinatesHasOrthogonalFieldsLargestFirst() {
        DMatrixRMaj fields = root(Rotations::ownEigenbasis);
        CommonOps_DDRM.multRows(WEIGHTS, fields);
        DMatrixRMaj products = CommonOps_DDRM.multTransA(fields, fields, null);
        assertThat(new double[] {products.get(0, 1), products.get(0, 2), products.get(1, 2)})
                .containsExactly(new double[3], within(1e-13));
        assertThat(products.get(1, 1)).isBetween(products.get(2, 2), products.get(0, 0));
    }

    @Test
    void noOtherRootChangesTheFieldLess() {
        double least = fieldChange(root(Rotations::leastChange));
        Random random = new Random(14);
        for (int trial = 0; trial < 200; trial++) {
            DMatrixRMaj other = CommonOps_DDRM.mult(LOWER, RandomMatrices_DDRM.orthogonal(3, 3, random), null);
            assertThat(fieldChange(other)).isGreaterThan(least);
        }
        assertThat(fieldChange(root(Rotations::symmetricRoot))).isGreaterThan(least);
    }
}
