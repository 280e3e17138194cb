package sonde.inference.field;

import java.util.Locale;
import sonde.inference.lanes.LaneKernels;

/** How the property follows from the latent Gaussian field. */
public enum Transform {
    LOG,
    NONE;

    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }

    /** Turns latent values into the property, in place. */
    public void toProperty(LaneKernels kernels, double[] values) {
        if (this == LOG) {
            kernels.exp(values);
        }
    }
}
