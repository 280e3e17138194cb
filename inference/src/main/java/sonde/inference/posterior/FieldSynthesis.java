package sonde.inference.posterior;

import java.util.Arrays;
import sonde.inference.lanes.KernelPath;
import sonde.inference.lanes.LaneKernels;

/** Turns blocks of draws into fields. */
public final class FieldSynthesis {
    private final Posterior posterior;
    private final LaneKernels kernels;

    public FieldSynthesis(Posterior posterior, KernelPath path) {
        this.posterior = posterior;
        this.kernels = path.kernels();
    }

    /** Fills a block with the latent Gaussian field in as many cells as it has rows, from {@code firstCell}. */
    public void latent(double[] draws, int lanes, int firstCell, double[] field) {
        int modes = posterior.modes();
        double[] shapes = posterior.basis().shapes();
        int entries = field.length / lanes * modes;
        double[] wanted = entries == shapes.length
                ? shapes
                : Arrays.copyOfRange(shapes, firstCell * modes, firstCell * modes + entries);
        kernels.multiply(wanted, modes, draws, field, lanes);
        Posterior.Slot mean = posterior.mean();
        for (int at = 0; at < field.length; at += lanes) {
            for (int c = 0; c < lanes; c++) {
                field[at + c] += mean.of(draws, lanes, c);
            }
        }
    }

    /** Turns latent values into the property, in place. */
    public void toProperty(double[] field) {
        posterior.transform().toProperty(kernels, field);
    }

    /**
     * Adds to the inputs' rows of a block the derivatives with respect to them, from those with respect to the property.
     *
     * @param property what {@link #latent} and {@link #toProperty} last made, in every cell
     * @param byCell is overwritten
     */
    public void pullBack(double[] property, double[] byCell, int lanes, double[] byDraw) {
        posterior.transform().toLatentGradient(kernels, property, byCell);
        kernels.addTransposed(posterior.basis().shapes(), posterior.modes(), byCell, byDraw, lanes);
        int mean = posterior.mean().row();
        for (int at = 0; mean >= 0 && at < byCell.length; at += lanes) {
            for (int c = 0; c < lanes; c++) {
                byDraw[mean * lanes + c] += byCell[at + c];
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
