package sonde.inference.prior;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import sonde.inference.NamedArrays;

/**
 * Modes that are each a product of one shape along each axis, so that nothing need be held for a mode and a cell.
 *
 * @param factors by mode and then axis, the number of its shape
 * @param shares each mode's share of the variance under the averaged kernel, descending
 */
record ProductModes(Lattice lattice, List<AxisModes> axes, int[][] factors, double[] shares) {
    int count() {
        return factors.length;
    }

    /** The first modes, without the shapes that they do not use. */
    ProductModes leading(int count) {
        int[][] kept = Arrays.copyOf(factors, count);
        return new ProductModes(
                lattice,
                IntStream.range(0, axes.size())
                        .mapToObj(a -> axes.get(a)
                                .first(1
                                        + Arrays.stream(kept)
                                                .mapToInt(mode -> mode[a])
                                                .max()
                                                .orElseThrow()))
                        .toList(),
                kept,
                Arrays.copyOf(shares, count));
    }

    NamedArrays into(NamedArrays arrays) {
        NamedArrays all = lattice.into(arrays)
                .with(
                        "mode_factors",
                        Arrays.stream(factors)
                                .flatMapToInt(Arrays::stream)
                                .asDoubleStream()
                                .toArray());
        for (int a = 0; a < axes.size(); a++) {
            all = all.withRows("axis_shapes_" + a, axes.get(a).shapes());
        }
        return all;
    }

    static boolean areIn(NamedArrays arrays) {
        return arrays.has("mode_factors");
    }

    static ProductModes from(NamedArrays arrays, double[] shares) {
        Lattice lattice = Lattice.from(arrays);
        return new ProductModes(
                lattice,
                IntStream.range(0, lattice.axes())
                        .mapToObj(a -> new AxisModes(arrays.rows("axis_shapes_" + a, lattice.nodes()[a])))
                        .toList(),
                Arrays.stream(arrays.rows("mode_factors", lattice.axes()))
                        .map(mode -> Arrays.stream(mode)
                                .mapToInt(shape -> (int) shape)
                                .toArray())
                        .toArray(int[][]::new),
                shares);
    }
}
