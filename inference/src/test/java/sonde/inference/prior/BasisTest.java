package sonde.inference.prior;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import sonde.inference.distribution.Distribution;
import sonde.inference.distribution.Distributions;
import sonde.inference.distribution.Quadrature;
import sonde.inference.field.Axis;
import sonde.inference.field.Cells;
import sonde.inference.field.Grid;
import sonde.inference.lanes.KernelPath;
import sonde.inference.linalg.Dense;

class BasisTest {
    private static final Distribution VARIANCE = new Distributions.InverseGamma(new Distributions.Gamma(3, 1));

    private static Cells line(int cells) {
        return new Grid(List.of(new Axis("x", 0, 1, cells))).cells();
    }

    private static Basis basis(Cells cells, CovarianceKernel kernel, Distribution length, Truncation truncation) {
        return Basis.of(
                cells,
                new KernelPrior(kernel, VARIANCE, length, new Distributions.Fixed(0)),
                truncation,
                KernelPath.best());
    }

    /** The figures behind Table 1 of Polette, Le Maître, Sochala and Gesret. */
    @ParameterizedTest
    @CsvSource({"8,0.1,0.7,0.99804", "6,0.1,0.7,0.98961", "8,0.05,0.7,0.97052", "8,0.1,0.9,0.99825"})
    void capturesThePublishedVariance(int modes, double shortest, double longest, double captured) {
        Basis basis = basis(
                line(190),
                CovarianceKernel.SQUARED_EXPONENTIAL,
                new Distributions.LogUniform(shortest, longest),
                Truncation.modes(modes));
        assertThat(basis.capturedVariance()).isCloseTo(captured, within(1e-5));
    }

    /** With every mode kept, Φ Σ(q) Φᵀ is the kernel itself, whatever the cells' sizes and dimension. */
    @ParameterizedTest
    @EnumSource
    void aFullBasisGivesBackTheKernelOnUnequalCells(CovarianceKernel kernel) {
        Random random = new Random(2);
        double[][] centres = new double[12][];
        Arrays.setAll(centres, i -> random.doubles(2).toArray());
        Cells cells =
                new Cells(List.of("x", "y"), centres, random.doubles(12, 0.2, 3).toArray());
        Basis basis = basis(
                cells, kernel, new Distributions.LogNormal(new Distributions.Normal(-1.5, 0.7)), Truncation.modes(12));
        DMatrixRMaj shapes = DMatrixRMaj.wrap(12, 12, basis.shapes());
        for (double length : new double[] {0.02, 0.31, 4}) {
            DMatrixRMaj field = CommonOps_DDRM.multTransB(
                    CommonOps_DDRM.mult(shapes, basis.covarianceAt(length), null), shapes, null);
            for (int at = 0; at < 144; at++) {
                double d = cells.distance(at / 12, at % 12) / length;
                double expected = switch (kernel) {
                    case SQUARED_EXPONENTIAL -> Math.exp(-d * d / 2);
                    case MATERN52 -> (1 + Math.sqrt(5) * d + 5 * d * d / 3) * Math.exp(-Math.sqrt(5) * d);
                    case MATERN32 -> (1 + Math.sqrt(3) * d) * Math.exp(-Math.sqrt(3) * d);
                    case EXPONENTIAL -> Math.exp(-d);
                };
                assertThat(field.data[at] / basis.meanVariance()).isCloseTo(expected, within(1e-9));
            }
        }
    }

    @ParameterizedTest
    @EnumSource
    void covarianceAveragesToTheIdentityAndIsAlwaysPositiveDefinite(CovarianceKernel kernel) {
        Distribution length = new Distributions.Uniform(0.02, 2);
        Basis basis = basis(line(90), kernel, length, Truncation.modes(24));
        Quadrature quadrature = Quadrature.over(length);
        DMatrixRMaj mean = new DMatrixRMaj(24, 24);
        for (int i = 0; i < quadrature.nodes().length; i++) {
            CommonOps_DDRM.addEquals(
                    mean, quadrature.weights()[i], basis.covarianceAt(quadrature.nodes()[i]));
        }
        assertThat(mean.data).containsExactly(CommonOps_DDRM.identity(24).data, within(1e-6));
        new Random(3)
                .doubles(500, 0.02, 2)
                .forEach(l -> assertThat(Dense.cholesky(basis.covarianceAt(l))).isPresent());
    }

    @Test
    void captureKeepsTheFewestModesThatReachIt() {
        Basis basis = basis(
                line(150), CovarianceKernel.EXPONENTIAL, new Distributions.Fixed(0.3), Truncation.capturing(0.985, 1));
        assertThat(basis.modes()).isGreaterThan(32);
        assertThat(basis.capturedVariance()).isGreaterThanOrEqualTo(0.985);
        assertThat(basis.capturedVariance() - basis.shares()[basis.modes() - 1]).isLessThan(0.985);
    }

    @Test
    void modesOfPureRoundingErrorAreDropped() {
        Basis basis = basis(
                line(60), CovarianceKernel.SQUARED_EXPONENTIAL, new Distributions.Uniform(1, 2), Truncation.modes(40));
        assertThat(basis.modes()).isBetween(5, 12);
        assertThat(Dense.cholesky(basis.covarianceAt(2))).isPresent();
    }
}
