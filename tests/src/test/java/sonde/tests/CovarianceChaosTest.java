package sonde.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.stream.DoubleStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.junit.jupiter.api.Test;
import sonde.inference.distribution.Distribution;
import sonde.inference.distribution.Distributions;
import sonde.inference.field.Axis;
import sonde.inference.field.Grid;
import sonde.inference.lanes.KernelPath;
import sonde.inference.prior.Basis;
import sonde.inference.prior.CovarianceKernel;
import sonde.inference.prior.KernelPrior;
import sonde.inference.prior.Truncation;
import sonde.tests.benchmarks.CovarianceChaos;

class CovarianceChaosTest {
    @Test
    void theCovarianceExpansionsMeetThePapersErrorAtOrder15() {
        Distribution length = new Distributions.LogUniform(0.1, 0.7);
        Basis basis = Basis.of(
                new Grid(List.of(new Axis("x", 0, 1, 95))).cells(),
                new KernelPrior(
                        CovarianceKernel.SQUARED_EXPONENTIAL,
                        new Distributions.Fixed(1),
                        length,
                        new Distributions.Fixed(0)),
                Truncation.modes(8),
                KernelPath.best());
        CovarianceChaos chaos = new CovarianceChaos(basis, length, 15, 0);
        CovarianceChaos.Errors errors = chaos.errors(200);
        assertThat(DoubleStream.of(errors.root(), errors.inverseRoot(), errors.inverse(), errors.logDeterminant()))
                .allMatch(error -> error > 0 && error < 1e-3);
        assertThat(new CovarianceChaos(basis, length, 3, 0).errors(200).inverse())
                .isGreaterThan(1e-2);
        DMatrixRMaj root = chaos.expanded(0.2).root();
        assertThat(CommonOps_DDRM.mult(root, root, null).data)
                .containsExactly(basis.covarianceAt(0.2).data, within(1e-3));
    }
}
