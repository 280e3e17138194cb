package sonde.inference.prior;

import java.util.Arrays;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import sonde.inference.NamedArrays;
import sonde.inference.Spectrum;
import sonde.inference.distribution.Quadrature;
import sonde.inference.field.Cells;
import sonde.inference.lanes.KernelPath;

/**
 * The reference basis of the change of measure: eigenpairs of the kernel averaged over the prior of its variance and
 * length. It is stored with a run and never computed again, since other signs would give the draws another meaning.
 *
 * @param shares each mode's eigenvalue over the whole trace
 * @param shapes √λ̄ ū, by cell and then mode: the latent field is its mean plus this matrix times ξ
 * @param meanVariance the prior mean of the variance A, so that Σ(A, l) = A / meanVariance × S(l)
 * @param covariance S(l)
 */
public record Basis(double[] shares, double[] shapes, double meanVariance, LengthExpansion covariance) {
    /** Below this share of the first, an eigenvalue is mostly rounding error. */
    private static final double LEAST_SHARE = 1e-12;

    private static final int FIRST_TRY = 32;
    private static final int VERSION = 1;

    public static Basis of(Cells cells, KernelPrior prior, Truncation truncation, KernelPath path) {
        KernelMatrices matrices = new KernelMatrices(cells, path);
        Quadrature lengths = Quadrature.over(prior.length());
        Kernel kernel = prior.kernel();
        Spectrum pairs = truncated(
                matrices.operator(d -> d == 0 ? 1 : lengths.mean(length -> kernel.correlation(d / length))),
                cells.count(),
                truncation);
        int modes = pairs.values().length;
        double meanVariance = prior.variance().moment(1);
        double[] shapes = new double[cells.count() * modes];
        Arrays.setAll(
                shapes,
                i -> Math.sqrt(meanVariance * pairs.values()[i % modes])
                        * pairs.vectors().data[i]
                        / matrices.rootShare(i / modes));
        return new Basis(
                pairs.values(), shapes, meanVariance, new ExpansionFit(matrices, kernel, pairs).over(prior.length()));
    }

    private static Spectrum truncated(UnaryOperator<DMatrixRMaj> operator, int cells, Truncation truncation) {
        int most = Math.min(truncation.most() + truncation.tail(), cells);
        int tried = truncation.byCapture() ? Math.min(FIRST_TRY + truncation.tail(), most) : most;
        while (true) {
            Spectrum pairs = SubspaceIteration.leading(operator, cells, tried);
            double[] values = pairs.values();
            int sound = (int) Arrays.stream(values)
                    .filter(value -> value > LEAST_SHARE * values[0])
                    .count();
            int wanted = truncation.sampledOf(values) + truncation.tail();
            if (wanted < tried || sound < tried || tried == most) {
                return pairs.first(Math.min(wanted, sound));
            }
            tried = Math.min(2 * tried, most);
        }
    }

    public int modes() {
        return shares.length;
    }

    public int cells() {
        return shapes.length / modes();
    }

    /** The share of the averaged prior's variance that the modes hold. */
    public double capturedVariance() {
        return Math.min(Arrays.stream(shares).reduce(0, Double::sum), 1);
    }

    /** The share of the variance that the modes hold at one correlation length. */
    public double capturedAt(double length) {
        DMatrixRMaj at = covarianceAt(length);
        return IntStream.range(0, modes())
                .mapToDouble(i -> shares[i] * at.get(i, i))
                .reduce(0, Double::sum);
    }

    /** S(l) as a whole matrix. */
    public DMatrixRMaj covarianceAt(double length) {
        double[] packed = new double[LengthExpansion.packedSize(modes())];
        covariance.evaluate(length, packed);
        DMatrixRMaj matrix = new DMatrixRMaj(modes(), modes());
        Arrays.setAll(
                matrix.data,
                at -> packed[
                        LengthExpansion.packedSize(Math.max(at / modes(), at % modes()))
                                + Math.min(at / modes(), at % modes())]);
        return matrix;
    }

    /** The modes that are sampled, which leaves out any kept for the tail. */
    public Basis leading(int count) {
        return new Basis(
                Arrays.copyOf(shares, count),
                IntStream.range(0, cells() * count)
                        .mapToDouble(at -> shapes[at / count * modes() + at % count])
                        .toArray(),
                meanVariance,
                covariance.leading(count));
    }

    public NamedArrays toArrays() {
        return NamedArrays.empty(VERSION)
                .with("shares", shares)
                .with("shapes", shapes)
                .with("mean_variance", meanVariance)
                .with("panel_edges", covariance.edges())
                .withRows("panel_terms", covariance.terms());
    }

    public static Basis fromArrays(NamedArrays arrays) {
        double[] shares = arrays.get("shares");
        double[][] terms = arrays.rows("panel_terms", LengthExpansion.packedSize(shares.length));
        return new Basis(
                shares,
                arrays.get("shapes"),
                arrays.scalar("mean_variance"),
                new LengthExpansion(arrays.get("panel_edges"), terms));
    }
}
