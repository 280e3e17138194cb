package sonde.inference.prior;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import sonde.inference.distribution.Distribution;
import sonde.inference.distribution.Quadrature;
import sonde.inference.field.Domain;
import sonde.inference.lanes.KernelPath;
import sonde.inference.linalg.AxisMatrix;
import sonde.inference.linalg.Dense;

/**
 * Builds a basis without a matrix of all cells. Along each axis it takes the eigenvectors of the averaged kernel, and of all
 * their products it keeps those that hold most variance. They are nearly eigenvectors themselves; what they lack costs a few
 * more modes and does not bend the prior, since Σ(q) is projected on them as they are.
 */
final class ProductBasis {
    /** Below this share of the variance, a mode is mostly rounding error. */
    private static final double MIN_SHARE = 1e-11;

    private ProductBasis() {}

    static Basis of(Domain domain, KernelPrior prior, Truncation truncation, KernelPath path) {
        Lattice lattice = Lattice.of(domain);
        double[] averaged = averaged(lattice, prior);
        List<AxisModes> axes = IntStream.range(0, lattice.axes())
                .mapToObj(a -> {
                    int stride = Lattice.product(Arrays.copyOf(lattice.nodes(), a));
                    return AxisModes.of(IntStream.range(0, lattice.nodes()[a])
                            .mapToDouble(lag -> averaged[lag * stride])
                            .toArray());
                })
                .toList();
        double[] shares = AxisMatrix.timesEach(
                axes.stream().map(ProductBasis::ownOverlaps).toList(), path.kernels(), averaged, 1);
        int[] order = IntStream.range(0, shares.length)
                .filter(product -> shares[product] > MIN_SHARE)
                .boxed()
                .sorted(Comparator.comparingDouble(product -> -shares[product]))
                .limit(Math.min((long) truncation.most() + truncation.tail(), domain.count()))
                .mapToInt(product -> product)
                .toArray();
        double[] sorted =
                Arrays.stream(order).mapToDouble(product -> shares[product]).toArray();
        int[][] factors = Arrays.stream(order)
                .mapToObj(product -> IntStream.range(0, axes.size())
                        .map(a -> lattice.along(product, a))
                        .toArray())
                .toArray(int[][]::new);
        ProductModes modes = new ProductModes(lattice, axes, factors, sorted)
                .leading(Math.min(truncation.sampledOf(sorted) + truncation.tail(), sorted.length));
        double[] sums = AxisMatrix.timesEach(
                axes.stream()
                        .map(axis -> new AxisMatrix(axis.byNode(value -> value * value), axis.count()))
                        .toList(),
                path.kernels(),
                shares,
                1);
        double meanVariance = prior.variance().moment(1);
        return new Basis(
                modes.shares(),
                new ProductShapes(modes, meanVariance, sums),
                meanVariance,
                new ProductCovariance(modes, prior.kernel()));
    }

    private static AxisMatrix ownOverlaps(AxisModes axis) {
        return new AxisMatrix(
                IntStream.range(0, axis.count())
                        .mapToObj(k -> axis.overlaps(k, k))
                        .flatMapToDouble(Arrays::stream)
                        .toArray(),
                axis.nodes());
    }

    /** The correlation by lag, averaged over the priors of the lengths. The more are inferred, the coarser the rule for each. */
    private static double[] averaged(Lattice lattice, KernelPrior prior) {
        long inferred = prior.lengths().stream().filter(Distribution::inferred).count();
        List<Quadrature> rules = prior.lengths().stream()
                .map(length ->
                        inferred <= 1 ? Quadrature.over(length) : Quadrature.coarse(length, inferred == 2 ? 8 : 4))
                .toList();
        int[] sizes = rules.stream().mapToInt(rule -> rule.nodes().length).toArray();
        double[] averaged = new double[lattice.count()];
        double[] lengths = new double[sizes.length];
        for (int point = 0, points = Lattice.product(sizes); point < points; point++) {
            double weight = 1;
            for (int a = 0, rest = point; a < sizes.length; rest /= sizes[a], a++) {
                lengths[a] = Math.max(rules.get(a).nodes()[rest % sizes[a]], Double.MIN_NORMAL);
                weight *= rules.get(a).weights()[rest % sizes[a]];
            }
            Dense.addMultiple(averaged, weight, lattice.correlations(prior.kernel(), lengths));
        }
        return averaged;
    }
}
