package sonde.inference.method.baseline;

import java.util.function.DoubleUnaryOperator;
import sonde.inference.distribution.Distribution;
import sonde.inference.distribution.FreeCoordinate;
import sonde.inference.posterior.Layout;
import sonde.inference.posterior.Slot;

/**
 * Cuts the range of a hyperparameter into narrow bins, so that what would need a decomposition at every step is worked
 * out once for each. Only proposals and rotations are binned: any choice of those leaves the target exact.
 */
final class Bins {
    private final Slot slot;
    private final int count;
    private final DoubleUnaryOperator valueOf;
    private final double from;
    private final double width;

    /** A fixed hyperparameter has one bin. */
    Bins(Layout layout, Slot slot, int count) {
        this.slot = slot;
        if (slot.row() < 0) {
            this.count = 1;
            this.valueOf = free -> slot.fixed();
            this.from = 0;
            this.width = 1;
        } else {
            Distribution prior = layout.prior(slot.row());
            FreeCoordinate coordinate = new FreeCoordinate(prior);
            this.count = count;
            this.valueOf = coordinate::value;
            this.from = coordinate.free(prior.quantile(1e-4));
            this.width = (coordinate.free(prior.quantile(1 - 1e-4)) - from) / count;
        }
    }

    int count() {
        return count;
    }

    /** The bin of one lane of a block of points; the outermost bins have no outer edge. */
    int of(double[] points, int lanes, int lane) {
        return slot.row() < 0
                ? 0
                : (int) Math.min(Math.max((points[slot.row() * lanes + lane] - from) / width, 0), count - 1);
    }

    /** A bin's middle, on the real line. */
    double free(int bin) {
        return from + (bin + 0.5) * width;
    }

    double value(int bin) {
        return valueOf.applyAsDouble(free(bin));
    }
}
