package sonde.tests.benchmarks;

import java.io.IOException;
import java.util.List;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.NormOps_DDRM;
import sonde.engine.problem.Inversion;
import sonde.formats.problem.KernelField;
import sonde.inference.Figures;
import sonde.inference.distribution.Distribution;
import sonde.inference.distribution.Distributions;
import sonde.inference.distribution.Quadrature;
import sonde.inference.prior.Basis;
import sonde.ops.chart.Figure;
import sonde.ops.chart.Panel;
import sonde.ops.chart.Scale;
import sonde.ops.chart.Style;

/** The paper's figures that need no sampling: Table 1, the spectra, and the errors of the expansions. */
final class PriorFigures {
    /** The Tikhonov term that the paper's norms of Σ⁻¹ imply. */
    static final double RIDGE = 1e-4;

    private static final int FRESH = 1000;

    private PriorFigures() {}

    private record Published(int modes, double shortest, double longest, String captured, String norm, String error) {}

    static void table() throws IOException {
        Page page = new Page(
                "table-1",
                "Modes",
                "Lengths",
                "Captured",
                "Paper",
                "‖Σ⁻¹‖",
                "Paper",
                "Error of Σ⁻¹",
                "Paper",
                "‖Σ⁻¹‖ with no ridge");
        for (Published paper : List.of(
                new Published(8, 0.1, 0.7, "99.8%", "6.7e3", "1.0e-3"),
                new Published(8, 0.05, 0.7, "97.1%", "3.3e4", "6.4e-3"),
                new Published(8, 0.1, 0.9, "99.8%", "1.1e4", "1.5e-3"),
                new Published(6, 0.1, 0.7, "99.0%", "6.4e3", "4.5e-4"))) {
            Distribution length = new Distributions.LogUniform(paper.shortest(), paper.longest());
            Basis basis = Cases.basis(
                    Cases.prepare("diffusion-sin", "field.modes=" + paper.modes(), "prior.length=" + length));
            DoubleUnaryOperator norm = ridge -> {
                CovarianceChaos exact = new CovarianceChaos(basis, length, 0, ridge);
                return Math.sqrt(Quadrature.over(length)
                        .mean(at -> Math.pow(NormOps_DDRM.normF(exact.exact(at).inverse()), 2)));
            };
            page.row(
                    paper.modes(),
                    paper.shortest() + "–" + paper.longest(),
                    Figures.brief(100 * basis.capturedVariance()) + "%",
                    paper.captured(),
                    norm.applyAsDouble(RIDGE),
                    paper.norm(),
                    new CovarianceChaos(basis, length, 15, RIDGE).errors(FRESH).inverse(),
                    paper.error(),
                    norm.applyAsDouble(0));
        }
        page.save();
    }

    static void spectra() throws IOException {
        Basis reference = Cases.basis(Cases.prepare("diffusion-sin"));
        double[] modes =
                IntStream.rangeClosed(1, reference.modes()).asDoubleStream().toArray();
        Figure figure = new Figure("spectra", 2, 300);
        Scale along = Scale.between("mode", 1, modes.length);
        Panel spectra = figure.panel(
                1,
                "Eigenvalues of the kernel",
                along,
                Scale.between("share of the variance", 1e-9, 1).logIfPositive());
        Panel diagonal = figure.panel(
                1,
                "Diagonal of Σ(l)",
                along,
                Scale.between("variance of ξ", 1e-6, 10).logIfPositive());
        double[] lengths = {0.1, 0.3, 0.7};
        for (int k = 0; k < lengths.length; k++) {
            Style style = Style.line(Style.series(k, lengths.length), 1.8);
            figure.key("l = " + lengths[k], style);
            spectra.line(
                    modes,
                    Cases.basis(Cases.prepare("diffusion-sin", "prior.length=" + lengths[k]))
                            .shares(),
                    style);
            DMatrixRMaj covariance = reference.covarianceAt(lengths[k]);
            diagonal.line(
                    modes,
                    IntStream.range(0, modes.length)
                            .mapToDouble(i -> covariance.get(i, i))
                            .toArray(),
                    style);
        }
        figure.key("averaged kernel", Style.GUIDE);
        spectra.line(modes, reference.shares(), Style.GUIDE);
        Page.save("spectra", figure);
    }

    static void covarianceErrors() throws IOException {
        Inversion inversion = Cases.prepare("diffusion-sin");
        Page page = new Page("covariance-errors", "Tikhonov term", "Order", "Σ^½", "Σ^−½", "Σ⁻¹", "log det Σ");
        for (double ridge : new double[] {0, RIDGE}) {
            for (int order : new int[] {5, 10, 15, 20}) {
                CovarianceChaos.Errors errors = new CovarianceChaos(
                                Cases.basis(inversion),
                                ((KernelField) inversion.problem().fieldPrior())
                                        .prior()
                                        .length(),
                                order,
                                ridge)
                        .errors(FRESH);
                page.row(ridge, order, errors.root(), errors.inverseRoot(), errors.inverse(), errors.logDeterminant());
            }
        }
        page.save();
    }
}
