package sonde.inference.prior;

import java.util.Arrays;
import java.util.List;
import sonde.inference.field.Axis;
import sonde.inference.field.Mixing;
import sonde.inference.field.Transform;
import sonde.inference.lanes.KernelPath;
import sonde.inference.posterior.FieldPrior;
import sonde.inference.posterior.Layout;

/** Makes a {@link LayeredField} for blocks of draws, and keeps each cell's derivatives by the layers and the interfaces. */
final class LayeredWorker implements FieldPrior.Worker {
    /**
     * An interface is spread evenly over this share of a cell to either side. That keeps every thickness, and makes the
     * derivatives continuous as it passes from one cell to the next.
     */
    private static final double BLUR = 0.25;

    private final LayeredField prior;
    private final Axis down;
    private final List<FieldPrior.Worker> layers;
    private final Interfaces.Worker interfaces;
    private final int last;

    /** Blocks by layer: its latent values, and the field's derivatives by them. */
    private double[][] values = new double[1][0];

    private double[][] byLayer = new double[0][];

    /** Blocks by interface: the field's derivatives by its depth. */
    private double[][] byBase = new double[0][];

    /** For one cell, by layer: how many cells below the cell's top its base lies, the share of the cell above that, and its property. */
    private final double[] offsets;

    private final double[] above;
    private final double[] properties;

    LayeredWorker(LayeredField prior, Layout layout, KernelPath path) {
        this.prior = prior;
        this.down = prior.down();
        this.layers =
                prior.layers().stream().map(layer -> layer.worker(layout, path)).toList();
        this.interfaces = prior.interfaces().worker(layout, path);
        this.last = layers.size() - 1;
        this.offsets = new double[last];
        this.above = new double[last + 1];
        this.properties = new double[last + 1];
    }

    @Override
    public void latent(double[] draws, int lanes, int firstCell, double[] field) {
        if (values[0].length != field.length) {
            values = new double[last + 1][field.length];
            byLayer = new double[last + 1][field.length];
            byBase = new double[last][field.length];
        }
        for (int k = 0; k <= last; k++) {
            layers.get(k).latent(draws, lanes, 0, values[k]);
            Arrays.fill(byLayer[k], 0);
        }
        Arrays.stream(byBase).forEach(block -> Arrays.fill(block, 0));
        double[][] bases = interfaces.bases(draws, lanes);
        for (double[] base : bases) {
            Arrays.setAll(base, at -> (base[at] - down.from()) / down.width());
        }
        for (int row = 0, at = 0; row < down.cells(); row++) {
            for (int column = 0; column < bases[0].length; column++, at++) {
                int top = 0;
                while (top < last && bases[top][column] - row <= -BLUR) {
                    top++;
                }
                if (top == last || bases[top][column] - row >= 1 + BLUR) {
                    field[at] = values[top][at];
                    byLayer[top][at] = 1;
                } else {
                    for (int k = top; k < last; k++) {
                        offsets[k] = bases[k][column] - row;
                    }
                    field[at] = mixed(at, top);
                }
            }
        }
    }

    /** Of a cell that an interface cuts. From its top layer down, each next one is mixed with all above it. */
    private double mixed(int at, int top) {
        Transform transform = prior.transform();
        for (int k = 0; k <= last; k++) {
            above[k] = k == last || offsets[k] >= 1 + BLUR ? 1 : ramp(offsets[k]) - ramp(offsets[k] - 1);
            properties[k] = values[k][at];
        }
        transform.toProperty(properties);
        double value = properties[top];
        byLayer[top][at] = transform.slopeAt(value);
        for (int k = top + 1; k <= last && !(above[k - 1] >= 1); k++) {
            double share = above[k - 1] / above[k];
            Mixing.Mixed mixed = prior.mixing().mix(value, properties[k], share);
            scale(at, mixed.byUpper());
            byLayer[k][at] = mixed.byLower() * transform.slopeAt(properties[k]);
            byBase[k - 1][at] += mixed.byShare() / above[k] * shareSlope(k - 1);
            if (k < last) {
                byBase[k][at] -= mixed.byShare() * share / above[k] * shareSlope(k);
            }
            value = mixed.value();
        }
        scale(at, 1 / transform.slopeAt(value));
        return transform.toLatent(value);
    }

    private void scale(int at, double factor) {
        for (int k = 0; k <= last; k++) {
            byLayer[k][at] *= factor;
            if (k < last) {
                byBase[k][at] *= factor;
            }
        }
    }

    /** The greater of 0 and an offset, averaged over the blur. */
    private static double ramp(double offset) {
        return Math.abs(offset) >= BLUR ? Math.max(offset, 0) : (offset + BLUR) * (offset + BLUR) / (4 * BLUR);
    }

    private static double rampSlope(double offset) {
        return Math.max(0, Math.min((offset + BLUR) / (2 * BLUR), 1));
    }

    /** The derivative of the share of the cell above an interface, by its depth. */
    private double shareSlope(int base) {
        return (rampSlope(offsets[base]) - rampSlope(offsets[base] - 1)) / down.width();
    }

    @Override
    public void pullBack(double[] byCell, int lanes, double[] byDraw) {
        double[] own = new double[byCell.length];
        for (int k = 0; k <= last; k++) {
            for (int at = 0; at < own.length; at++) {
                own[at] = byCell[at] * byLayer[k][at];
            }
            layers.get(k).pullBack(own, lanes, byDraw);
        }
        int width = byCell.length / down.cells();
        double[][] byColumn = new double[last][width];
        for (int k = 0; k < last; k++) {
            for (int first = 0; first < byCell.length; first += width) {
                for (int column = 0; column < width; column++) {
                    byColumn[k][column] += byCell[first + column] * byBase[k][first + column];
                }
            }
        }
        interfaces.pullBack(byColumn, lanes, byDraw);
    }
}
