package sonde.inference.prior;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import sonde.inference.NamedArrays;
import sonde.inference.lanes.KernelPath;
import sonde.inference.lanes.LaneKernels;
import sonde.inference.linalg.AxisMatrix;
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

    private volatile @Nullable List<Slab> slabs;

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

    /** Sums along all axes but the first for every pair of shapes, and then along that as far as the pairs of modes need. */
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
        double[] along = matrices.get(0).transposed().values();
        Arrays.fill(packed, 0);
        for (Slab slab : slabs(counts)) {
            double[] byPair = new double[slab.pairs()];
            kernels.combineRows(sums, slab.index() * inner, inner, along, counts[0], byPair);
            for (int at = 0; at < slab.modes().length; at += 2) {
                int first = slab.modes()[at];
                int second = slab.modes()[at + 1];
                packed[ModeCovariance.packedSize(first) + second] =
                        scales[first] * scales[second] * byPair[pairAlong(0, first, second)];
            }
        }
    }

    /**
     * The entries of S whose modes have the same pairs of shapes along all axes but the first.
     *
     * @param pairs how many of the first axis's they reach
     * @param modes the two of each entry
     */
    private record Slab(int index, int pairs, int[] modes) {}

    private int pairAlong(int axis, int first, int second) {
        return AxisModes.pair(modes.factors()[first][axis], modes.factors()[second][axis]);
    }

    private List<Slab> slabs(int[] counts) {
        List<Slab> known = slabs;
        if (known == null) {
            Map<Integer, IntStream.Builder> entries = new TreeMap<>();
            for (int[] block : blocks) {
                for (int i = 0; i < block.length; i++) {
                    for (int j = 0; j <= i; j++) {
                        int index = 0;
                        for (int a = counts.length - 1; a > 0; a--) {
                            index = index * counts[a] + pairAlong(a, block[i], block[j]);
                        }
                        entries.computeIfAbsent(index, absent -> IntStream.builder())
                                .add(block[i])
                                .add(block[j]);
                    }
                }
            }
            known = entries.entrySet().stream()
                    .map(entry -> slab(entry.getKey(), entry.getValue().build().toArray()))
                    .toList();
            slabs = known;
        }
        return known;
    }

    private Slab slab(int index, int[] both) {
        int last = IntStream.range(0, both.length / 2)
                .map(k -> pairAlong(0, both[2 * k], both[2 * k + 1]))
                .max()
                .orElseThrow();
        return new Slab(index, last + 1, both);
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
