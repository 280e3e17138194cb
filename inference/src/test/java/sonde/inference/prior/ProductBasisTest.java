package sonde.inference.prior;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import sonde.inference.distribution.Distribution;
import sonde.inference.distribution.Distributions;
import sonde.inference.distribution.Quadrature;
import sonde.inference.field.Axis;
import sonde.inference.field.Cells;
import sonde.inference.field.Domain;
import sonde.inference.field.Grid;
import sonde.inference.field.Mesh;
import sonde.inference.lanes.KernelPath;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.ModeCovariance;

class ProductBasisTest {
    private static final Distribution ONE = new Distributions.Fixed(1);
    private static final Distribution BROAD = new Distributions.LogUniform(0.3, 3);

    private static Grid grid(int... cells) {
        return new Grid(IntStream.range(0, cells.length)
                .mapToObj(a -> new Axis("xyz".substring(a, a + 1), a, 3.0 + 2 * a, cells[a]))
                .toList());
    }

    /** Through its stored form, as a run has it. */
    private static Basis basis(Domain domain, CovarianceKernel kernel, List<Distribution> lengths, int modes) {
        return Basis.fromArrays(Basis.of(
                        domain,
                        new KernelPrior(kernel, new Distributions.Fixed(2), lengths, ONE),
                        Truncation.modes(modes),
                        KernelPath.best())
                .toArrays());
    }

    /** The greatest error of Φ Σ Φᵀ as a correlation. */
    private static double error(Basis basis, Domain domain, CovarianceKernel kernel, double... lengths) {
        int count = domain.count();
        Cells cells = domain.cells().inUnitsOf(lengths);
        DMatrixRMaj shapes = DMatrixRMaj.wrap(count, basis.modes(), basis.shapes());
        DMatrixRMaj field =
                CommonOps_DDRM.multTransB(CommonOps_DDRM.mult(shapes, basis.covarianceAt(lengths), null), shapes, null);
        return IntStream.range(0, count * count)
                .mapToDouble(
                        at -> Math.abs(field.data[at] / 2 - kernel.correlation(cells.distance(at / count, at % count))))
                .max()
                .orElseThrow();
    }

    /** Sheared cells that widen along x. */
    private static Mesh graded(int side) {
        Mesh even = Mesh.of(grid(side, side));
        return new Mesh(
                Arrays.stream(even.points())
                        .map(p -> new double[] {p[0] + p[0] * p[0] / 4, p[1] + p[0] / 3})
                        .toArray(double[][]::new),
                IntStream.range(0, even.count()).mapToObj(even::corners).toArray(int[][]::new));
    }

    @ParameterizedTest
    @EnumSource
    void allModesGiveBackTheKernelAtAnyLengths(CovarianceKernel kernel) {
        Grid flat = grid(5, 4);
        Grid solid = grid(3, 4, 3);
        assertThat(error(basis(flat, kernel, List.of(BROAD, BROAD), 20), flat, kernel, 0.4, 2.7))
                .isLessThan(1e-9);
        assertThat(error(basis(solid, kernel, List.of(BROAD, ONE, BROAD), 36), solid, kernel, 2.2, 1, 0.5))
                .isLessThan(1e-9);
        assertThat(error(basis(grid(1, 6), kernel, List.of(BROAD, BROAD), 6), grid(1, 6), kernel, 1, 0.6))
                .isLessThan(1e-9);
    }

    @Test
    void aMeshFollowsTheKernel() {
        CovarianceKernel kernel = CovarianceKernel.SQUARED_EXPONENTIAL;
        Mesh mesh = graded(9);
        Distribution length = new Distributions.Uniform(1, 2.5);
        assertThat(error(basis(mesh, kernel, List.of(length, length), 70), mesh, kernel, 1.2, 2.3))
                .isLessThan(2e-3);
        assertThat(error(
                        basis(graded(4), kernel, List.of(ONE, new Distributions.Fixed(2)), 16),
                        graded(4),
                        kernel,
                        1,
                        2))
                .isLessThan(1e-8);
    }

    @Test
    void itHoldsNearlyAsMuchAsTheExactEigenvectors() {
        Grid grid = grid(12, 16);
        KernelPrior prior = new KernelPrior(CovarianceKernel.MATERN52, ONE, new Distributions.Uniform(0.5, 0.9), ONE);
        double exact = Basis.of(grid.cells(), prior, Truncation.modes(60), KernelPath.best())
                .capturedVariance();
        Basis basis = Basis.of(grid, prior, Truncation.modes(60), KernelPath.best());
        assertThat(1 - basis.capturedVariance()).isBetween(1 - exact, 1.1 * (1 - exact));
        assertThat(Quadrature.over(prior.length()).mean(basis::capturedAt))
                .isCloseTo(basis.capturedVariance(), within(1e-8));
    }

    @ParameterizedTest
    @EnumSource
    void itIsPositiveDefiniteAtExtremeLengths(CovarianceKernel kernel) {
        Distribution wide = new Distributions.LogUniform(0.01, 1000);
        Basis basis = basis(grid(14, 11), kernel, List.of(wide, wide), 154);
        for (double[] lengths : new double[][] {{1000, 1000}, {0.01, 1000}, {0.01, 0.01}, {3, 20}}) {
            assertThat(Dense.cholesky(basis.covarianceAt(lengths))).isPresent();
        }
    }

    @ParameterizedTest
    @EnumSource
    void itsDerivativesMatchDifferences(CovarianceKernel kernel) {
        for (double[] lengths : new double[][] {{0.8}, {0.8, 1.9}}) {
            ModeCovariance covariance = basis(grid(6, 5), kernel, Collections.nCopies(lengths.length, BROAD), 12)
                    .covariance();
            int which = lengths.length - 1;
            double[][] packed = new double[3][ModeCovariance.packedSize(12)];
            covariance.differentiate(lengths, which, packed[0]);
            lengths[which] += 1e-5;
            covariance.evaluate(lengths, packed[1]);
            lengths[which] -= 2e-5;
            covariance.evaluate(lengths, packed[2]);
            Arrays.setAll(packed[1], at -> (packed[1][at] - packed[2][at]) / 2e-5);
            assertThat(packed[0]).containsExactly(packed[1], within(1e-6));
        }
    }

    @Test
    void wholeFieldsAndTheirGradientsMatchTheMatrix() {
        for (Domain domain : List.of(grid(4, 5, 3), graded(5), grid(530, 2))) {
            Basis basis = basis(
                            domain,
                            CovarianceKernel.MATERN32,
                            Collections.nCopies(domain.axisNames().size(), BROAD),
                            20)
                    .leading(17);
            Random random = new Random(1);
            double[] draws = random.doubles(17 * 5).toArray();
            double[] weights = random.doubles(domain.count() * 5L).toArray();
            List<double[][]> results = Stream.of(basis.map(), new Shapes(basis.shapes(), 17))
                    .map(map -> {
                        double[][] found = {new double[weights.length], new double[draws.length], new double[10]};
                        FieldMap.Evaluator evaluator = map.evaluator(KernelPath.best());
                        evaluator.latent(draws, 5, 0, found[0]);
                        evaluator.pullBack(weights, 5, found[1]);
                        evaluator.latent(draws, 5, 7, found[2]);
                        return found;
                    })
                    .toList();
            for (int part = 0; part < 3; part++) {
                assertThat(results.get(0)[part]).containsExactly(results.get(1)[part], within(1e-10));
            }
        }
    }
}
