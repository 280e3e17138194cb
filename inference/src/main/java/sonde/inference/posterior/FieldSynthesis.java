package sonde.inference.posterior;

import java.util.Arrays;
import java.util.function.IntToDoubleFunction;
import sonde.inference.lanes.KernelPath;
import sonde.inference.lanes.LaneKernels;
import sonde.inference.prior.FieldMap;

/** Turns blocks of draws into fields. One thread at a time may use it. */
public final class FieldSynthesis {
    private final Posterior posterior;
    private final Trend trend;
    private final LaneKernels kernels;
    private final FieldMap.Evaluator map;

    public FieldSynthesis(Posterior posterior, KernelPath path) {
        this.posterior = posterior;
        this.trend = posterior.field().trend();
        this.kernels = path.kernels();
        this.map = posterior.basis().map().evaluator(path);
    }

    /**
     * Fills a block with the latent field in as many cells as it has rows, from {@code firstCell}. That must be all of them
     * unless the basis is linear.
     */
    public void latent(double[] draws, int lanes, int firstCell, double[] field) {
        map.latent(draws, lanes, firstCell, field);
        add(posterior.mean(), cell -> 1, draws, lanes, field);
        for (int term = 0; term < trend.slopes().size(); term++) {
            double[] offsets = trend.slopes().get(term).offsets();
            add(posterior.slopes().get(term), cell -> offsets[firstCell + cell], draws, lanes, field);
        }
        if (trend.background().length > 0) {
            add(new Posterior.Slot(-1, 1), cell -> trend.background()[firstCell + cell], draws, lanes, field);
        }
    }

    private static void add(Posterior.Slot size, IntToDoubleFunction shape, double[] draws, int lanes, double[] field) {
        double[] sizes = new double[lanes];
        Arrays.setAll(sizes, c -> size.of(draws, lanes, c));
        for (int cell = 0, at = 0; at < field.length; cell++, at += lanes) {
            double value = shape.applyAsDouble(cell);
            for (int c = 0; c < lanes; c++) {
                field[at + c] += value * sizes[c];
            }
        }
    }

    /** Turns latent values into the property, in place. */
    public void toProperty(double[] field) {
        posterior.transform().toProperty(field);
    }

    /**
     * Adds to the inputs' rows of a block the derivatives with respect to them, from those with respect to the property.
     *
     * @param property what {@link #latent} and {@link #toProperty} last made, in every cell
     * @param byCell is overwritten
     */
    public void pullBack(double[] property, double[] byCell, int lanes, double[] byDraw) {
        posterior.transform().toLatentGradient(kernels, property, byCell);
        map.pullBack(byCell, lanes, byDraw);
        gather(posterior.mean().row(), cell -> 1, byCell, lanes, byDraw);
        for (int term = 0; term < trend.slopes().size(); term++) {
            double[] offsets = trend.slopes().get(term).offsets();
            gather(posterior.slopes().get(term).row(), cell -> offsets[cell], byCell, lanes, byDraw);
        }
    }

    private static void gather(int row, IntToDoubleFunction shape, double[] byCell, int lanes, double[] byDraw) {
        for (int cell = 0, at = 0; row >= 0 && at < byCell.length; cell++, at += lanes) {
            double value = shape.applyAsDouble(cell);
            for (int c = 0; c < lanes; c++) {
                byDraw[row * lanes + c] += value * byCell[at + c];
            }
        }
    }

    /** The property in every cell, for one draw. */
    public double[] property(double[] draw) {
        double[] field = new double[posterior.basis().cells()];
        latent(draw, 1, 0, field);
        toProperty(field);
        return field;
    }
}
