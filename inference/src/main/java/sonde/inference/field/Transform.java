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

    /** Turns derivatives with respect to the property into those with respect to the latent values, in place. */
    public void toLatentGradient(LaneKernels kernels, double[] property, double[] gradient) {
        if (this == LOG) {
            kernels.product(property, 0, gradient, 0, gradient, 0, gradient.length);
        }
    }
}
