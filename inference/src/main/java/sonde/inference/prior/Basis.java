package sonde.inference.prior;

import java.util.Arrays;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import sonde.inference.NamedArrays;
import sonde.inference.distribution.Distribution;
import sonde.inference.distribution.Distributions;
import sonde.inference.distribution.Quadrature;
import sonde.inference.field.Cells;
import sonde.inference.field.Domain;
import sonde.inference.field.Grid;
import sonde.inference.lanes.KernelPath;
import sonde.inference.linalg.Spectrum;
import sonde.inference.linalg.SubspaceIteration;
import sonde.inference.posterior.ModeCovariance;

/**
 * The reference basis of the change of measure: eigenpairs of the kernel averaged over the prior of its variance and
 * length. It is stored with a run and never computed again, since other signs would give the draws another meaning.
 *
 * @param shares each mode's eigenvalue over the whole trace
 * @param map for a kernel, the shapes √λ̄ ū: the latent field is its trend plus this map of ξ
 * @param meanVariance the prior mean of the variance A, so that Σ(A, l) = A / meanVariance × S(l)
 * @param covariance S(l)
 */
public record Basis(double[] shares, FieldMap map, double meanVariance, ModeCovariance covariance) {
    /** Below this share of the first, an eigenvalue is mostly rounding error. */
    private static final double MIN_SHARE = 1e-12;

    private static final int FIRST_TRY = 32;
    private static final int VERSION = 1;

    private static final int MAX_EXACT_ON_A_LINE = 4096;
    private static final int MAX_EXACT_ON_A_MESH = 512;

    /** Whether exact eigenpairs are affordable, and a single length says all. */
    public static boolean takesAllPairs(Domain domain, KernelPrior prior) {
        boolean small = domain instanceof Grid grid
                ? grid.axes().size() == 1 && grid.count() <= MAX_EXACT_ON_A_LINE
                : domain.count() <= MAX_EXACT_ON_A_MESH;
        return small && (prior.lengths().size() == 1 || prior.lengths().stream().noneMatch(Distribution::inferred));
    }

    /** Exact eigenpairs if it {@link #takesAllPairs}; otherwise a {@link ProductBasis}. */
    public static Basis of(Domain domain, KernelPrior prior, Truncation truncation, KernelPath path) {
        if (!takesAllPairs(domain, prior)) {
            return ProductBasis.of(domain, prior, truncation, path);
        }
        if (prior.lengths().size() == 1) {
            return of(domain.cells(), prior, truncation, path);
        }
        return of(
                domain.cells()
                        .inUnitsOf(prior.lengths().stream()
                                .mapToDouble(Distribution::median)
                                .toArray()),
                new KernelPrior(prior.kernel(), prior.variance(), new Distributions.Fixed(1), prior.mean()),
                truncation,
                path);
    }

    /** Exact eigenpairs for a prior of one length, from all pairs of cells. */
    public static Basis of(Cells cells, KernelPrior prior, Truncation truncation, KernelPath path) {
        KernelMatrices matrices = new KernelMatrices(cells, path);
        Quadrature lengths = Quadrature.over(prior.length());
        CovarianceKernel kernel = prior.kernel();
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
                pairs.values(),
                new Shapes(shapes, modes),
                meanVariance,
                new ExpansionFit(matrices, kernel, pairs).over(prior.length()));
    }

    /** The basis of a prior without hyperparameters, under which ξ is standard normal. */
    public static Basis standard(double[] shares, FieldMap map) {
        return new Basis(shares, map, 1, new Identity());
    }

    /** The basis of cells that are independent: each is a mode of its own. */
    public static Basis independent(int cells, double meanVariance) {
        double[] shares = new double[cells];
        Arrays.fill(shares, 1.0 / cells);
        return new Basis(shares, new Diagonal(cells, cells, Math.sqrt(meanVariance)), meanVariance, new Identity());
    }

    public boolean isStandard() {
        return covariance instanceof Identity;
    }

    /** The map, for whoever knows that it is linear. */
    public LinearMap linear() {
        return (LinearMap) map;
    }

    /** A linear map as a whole matrix, by cell and then mode. */
    public double[] shapes() {
        return map instanceof Shapes held
                ? held.values()
                : IntStream.range(0, cells())
                        .mapToObj(linear()::row)
                        .flatMapToDouble(Arrays::stream)
                        .toArray();
    }

    private static Spectrum truncated(UnaryOperator<DMatrixRMaj> operator, int cells, Truncation truncation) {
        int most = Math.min(truncation.most() + truncation.tail(), cells);
        int tried = truncation.byCapture() ? Math.min(FIRST_TRY + truncation.tail(), most) : most;
        while (true) {
            Spectrum pairs = SubspaceIteration.leading(operator, cells, tried);
            double[] values = pairs.values();
            int sound = (int) Arrays.stream(values)
                    .filter(value -> value > MIN_SHARE * values[0])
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
        return map.cells();
    }

    /** The share of the averaged prior's variance that the modes hold. */
    public double capturedVariance() {
        return Math.min(Arrays.stream(shares).reduce(0, Double::sum), 1);
    }

    /** The share of the variance that the modes hold at some correlation lengths. */
    public double capturedAt(double... lengths) {
        if (isStandard()) {
            return capturedVariance();
        }
        double[] packed = new double[ModeCovariance.packedSize(modes())];
        covariance.evaluate(lengths, packed);
        return captured(packed);
    }

    /** The share that they hold under a packed covariance. It is linear in that. */
    public double captured(double[] packed) {
        return IntStream.range(0, modes())
                .mapToDouble(i -> shares[i] * packed[ModeCovariance.packedSize(i + 1) - 1])
                .reduce(0, Double::sum);
    }

    /** S(l) as a whole matrix. */
    public DMatrixRMaj covarianceAt(double... lengths) {
        double[] packed = new double[ModeCovariance.packedSize(modes())];
        covariance.evaluate(lengths, packed);
        DMatrixRMaj matrix = new DMatrixRMaj(modes(), modes());
        Arrays.setAll(
                matrix.data,
                at -> packed[
                        ModeCovariance.packedSize(Math.max(at / modes(), at % modes()))
                                + Math.min(at / modes(), at % modes())]);
        return matrix;
    }

    /** The modes that are sampled, which leaves out any kept for the tail. */
    public Basis leading(int count) {
        return new Basis(
                Arrays.copyOf(shares, count), linear().leading(count), meanVariance, covariance.leading(count));
    }

    public NamedArrays toArrays() {
        return covariance
                .into(linear().into(NamedArrays.empty(VERSION)))
                .with("shares", shares)
                .with("mean_variance", meanVariance);
    }

    public static Basis fromArrays(NamedArrays arrays) {
        double[] shares = arrays.get("shares");
        if (ProductModes.areIn(arrays)) {
            ProductModes modes = ProductModes.from(arrays, shares);
            double meanVariance = arrays.scalar("mean_variance");
            return new Basis(
                    shares,
                    ProductShapes.from(arrays, modes, meanVariance),
                    meanVariance,
                    ProductCovariance.from(arrays, modes));
        }
        double[][] terms = arrays.rows("panel_terms", ModeCovariance.packedSize(shares.length));
        return new Basis(
                shares,
                new Shapes(arrays.get("shapes"), shares.length),
                arrays.scalar("mean_variance"),
                new LengthExpansion(arrays.get("panel_edges"), terms));
    }
}
