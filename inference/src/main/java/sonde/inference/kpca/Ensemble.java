package sonde.inference.kpca;

import java.util.Arrays;
import java.util.stream.IntStream;
import sonde.inference.NamedArrays;
import sonde.inference.lanes.KernelPath;

/**
 * The snapshots as a matrix, held by the jumps from each cell to the next. Facies change in few places, so a product with
 * the jumps and a running sum does the work of the whole matrix with a twentieth of its arithmetic.
 */
final class Ensemble {
    private final SparseRows bySnapshot;
    private final SparseRows byCell;

    /** Takes the jumps by snapshot and then cell, the first being from zero. */
    private Ensemble(double[][] jumps) {
        this.bySnapshot = SparseRows.of(jumps.length, snapshot -> jumps[snapshot]);
        this.byCell = SparseRows.of(
                jumps[0].length,
                cell -> Arrays.stream(jumps).mapToDouble(own -> own[cell]).toArray());
    }

    static Ensemble of(double[][] snapshots) {
        return new Ensemble(Arrays.stream(snapshots)
                .map(values -> IntStream.range(0, values.length)
                        .mapToDouble(cell -> values[cell] - (cell == 0 ? 0 : values[cell - 1]))
                        .toArray())
                .toArray(double[][]::new));
    }

    int count() {
        return bySnapshot.rows();
    }

    int cells() {
        return byCell.rows();
    }

    /** Sets a block to the inner product of each snapshot with each lane's field. */
    void dot(double[] fields, double[] scratch, double[] out, int lanes, KernelPath path) {
        int last = (cells() - 1) * lanes;
        System.arraycopy(fields, last, scratch, last, lanes);
        for (int at = last - 1; at >= 0; at--) {
            scratch[at] = fields[at] + scratch[at + lanes];
        }
        bySnapshot.times(scratch, out, lanes, path);
    }

    /** Sets a block of fields to the sum of the snapshots, each times its weight. */
    void combine(double[] weights, double[] fields, int lanes, KernelPath path) {
        byCell.times(weights, fields, lanes, path);
        for (int at = lanes; at < fields.length; at++) {
            fields[at] += fields[at - lanes];
        }
    }

    NamedArrays into(NamedArrays arrays) {
        return arrays.with("cells", cells())
                .with(
                        "jump_starts",
                        Arrays.stream(bySnapshot.starts()).asDoubleStream().toArray())
                .with(
                        "jump_cells",
                        Arrays.stream(bySnapshot.columns()).asDoubleStream().toArray())
                .with("jump_sizes", bySnapshot.values());
    }

    static Ensemble from(NamedArrays arrays) {
        double[] starts = arrays.get("jump_starts");
        double[] cells = arrays.get("jump_cells");
        double[] sizes = arrays.get("jump_sizes");
        double[][] jumps = new double[starts.length - 1][(int) arrays.scalar("cells")];
        for (int snapshot = 0; snapshot < jumps.length; snapshot++) {
            for (int k = (int) starts[snapshot]; k < starts[snapshot + 1]; k++) {
                jumps[snapshot][(int) cells[k]] += sizes[k];
            }
        }
        return new Ensemble(jumps);
    }
}
