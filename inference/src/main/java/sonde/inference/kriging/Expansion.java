package sonde.inference.kriging;

import java.util.Arrays;
import sonde.inference.NamedArrays;
import sonde.inference.lanes.KernelPath;
import sonde.inference.linalg.Panels;
import sonde.inference.prior.GaussianField;
import sonde.inference.prior.Shapes;
import sonde.inference.prior.Trend;

/**
 * A Gaussian field as its mean plus shapes times standard normal coordinates.
 *
 * @param shapes by cell and then mode
 * @param shares each mode's share of the variance
 * @param variances in each cell, before truncation
 */
public record Expansion(double[] mean, double[] shapes, double[] shares, double[] variances) {
    private static final int VERSION = 1;

    public int cells() {
        return mean.length;
    }

    public int modes() {
        return shares.length;
    }

    public double shape(int cell, int mode) {
        return shapes[cell * shares.length + mode];
    }

    public double captured() {
        return Math.min(Arrays.stream(shares).reduce(0, Double::sum), 1);
    }

    /** Cut to a number of modes, or filled up to it with shapes that are zero. */
    public Expansion withModes(int count) {
        if (count == modes()) {
            return this;
        }
        double[] others = new double[cells() * count];
        for (int cell = 0; cell < cells(); cell++) {
            System.arraycopy(shapes, cell * modes(), others, cell * count, Math.min(count, modes()));
        }
        return new Expansion(mean, others, Arrays.copyOf(shares, count), variances);
    }

    /** The shapes, for products with coordinates. */
    public Panels synthesis(KernelPath path) {
        return new Panels(path, cells(), modes(), this::shape);
    }

    /** Their transpose. */
    public Panels analysis(KernelPath path) {
        return new Panels(path, modes(), cells(), (mode, cell) -> shape(cell, mode));
    }

    public GaussianField asPrior() {
        return GaussianField.standard(shares, new Shapes(shapes, modes()), Trend.known(mean));
    }

    public NamedArrays toArrays() {
        return NamedArrays.empty(VERSION)
                .with("mean", mean)
                .with("shapes", shapes)
                .with("shares", shares)
                .with("variances", variances);
    }

    public static Expansion from(NamedArrays arrays) {
        return new Expansion(arrays.get("mean"), arrays.get("shapes"), arrays.get("shares"), arrays.get("variances"));
    }
}
