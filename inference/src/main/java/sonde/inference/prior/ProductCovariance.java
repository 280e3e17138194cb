package sonde.inference.prior;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import sonde.inference.NamedArrays;
import sonde.inference.lanes.KernelPath;
import sonde.inference.lanes.LaneKernels;
import sonde.inference.linalg.AxisMatrix;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.ModeCovariance;

/**
 * S(l) for {@link ProductModes}, computed and not interpolated. A stationary kernel on a lattice is a table by lag, and an
 * entry of S is that table summed along each axis with the overlaps of two shapes.
 */
final class ProductCovariance implements ModeCovariance {
    private static final double JITTER = 1e-11;

    /** More than the rounding error of the sums, as a share of the whole variance. */
    private static final double ROUNDING = 1e-13;

    private final ProductModes modes;
    private final CovarianceKernel kernel;
    private final int[][] blocks;
    private final double[] scales;

    /** Costly for a long tail, which a run needs only at its end. */
    private volatile @Nullable List<AxisMatrix> pairs;

    ProductCovariance(ProductModes modes, CovarianceKernel kernel) {
        this.modes = modes;
        this.kernel = kernel;
        this.blocks = IntStream.range(0, 1 << modes.axes().size())
                .mapToObj(parities -> IntStream.range(0, modes.count())
                        .filter(mode -> parities(mode) == parities)
                        .toArray())
                .filter(block -> block.length > 0)
                .toArray(int[][]::new);
        this.scales =
                Arrays.stream(modes.shares()).map(share -> 1 / Math.sqrt(share)).toArray();
    }

    private int parities(int mode) {
        return Arrays.stream(modes.factors()[mode]).reduce(0, (bits, shape) -> 2 * bits + shape % 2);
    }

    @Override
    public int[][] blocks(int count) {
        return blocks;
    }

    @Override
    public void evaluate(double[] lengths, double[] packed) {
        project(modes.lattice().correlations(kernel, lengths), packed);
        for (int mode = 0; mode < scales.length; mode++) {
            packed[ModeCovariance.packedSize(mode + 1) - 1] += JITTER + ROUNDING / modes.shares()[mode];
        }
    }

    @Override
    public void differentiate(double[] lengths, int which, double[] packed) {
        double[] parts = new double[modes.axes().size()];
        double[] table = new double[modes.lattice().count()];
        for (int node = 1; node < table.length; node++) {
            double d = modes.lattice().lag(node, lengths, parts);
            table[node] =
                    -kernel.slope(d) * (lengths.length == 1 ? d : parts[which] * parts[which] / d) / lengths[which];
        }
        project(table, packed);
    }

    private List<AxisMatrix> pairs() {
        List<AxisMatrix> known = pairs;
        if (known == null) {
            known = modes.axes().stream()
                    .map(axis -> new AxisMatrix(axis.pairs(), axis.nodes()))
                    .toList();
            pairs = known;
        }
        return known;
    }

    /** Sums along all axes but the first for every pair of shapes, and then along that for the pairs of modes alone. */
    private void project(double[] table, double[] packed) {
        List<AxisMatrix> matrices = pairs();
        LaneKernels kernels = KernelPath.best().kernels();
        int[] counts = matrices.stream().mapToInt(AxisMatrix::rows).toArray();
        double[] sums = table;
        int inner = table.length;
        for (int a = counts.length - 1; a > 0; a--) {
            inner /= modes.lattice().nodes()[a];
            sums = matrices.get(a).times(kernels, sums, inner);
        }
        double[] along = matrices.get(0).values();
        Arrays.fill(packed, 0);
        for (int[] block : blocks) {
            for (int i = 0; i < block.length; i++) {
                int[] first = modes.factors()[block[i]];
                for (int j = 0, row = ModeCovariance.packedSize(block[i]); j <= i; j++) {
                    int[] second = modes.factors()[block[j]];
                    int at = 0;
                    for (int a = counts.length - 1; a > 0; a--) {
                        at = at * counts[a] + AxisModes.pair(first[a], second[a]);
                    }
                    packed[row + block[j]] = scales[block[i]]
                            * scales[block[j]]
                            * Dense.dot(along, AxisModes.pair(first[0], second[0]) * inner, sums, at * inner, inner);
                }
            }
        }
    }

    @Override
    public ProductCovariance leading(int count) {
        return new ProductCovariance(modes.leading(count), kernel);
    }

    @Override
    public NamedArrays into(NamedArrays arrays) {
        return arrays.with("kernel", kernel.label().chars().asDoubleStream().toArray());
    }

    static ProductCovariance from(NamedArrays arrays, ProductModes modes) {
        return new ProductCovariance(
                modes,
                Arrays.stream(CovarianceKernel.values())
                        .filter(known -> Arrays.equals(
                                known.label().chars().asDoubleStream().toArray(), arrays.get("kernel")))
                        .findAny()
                        .orElseThrow());
    }
}
