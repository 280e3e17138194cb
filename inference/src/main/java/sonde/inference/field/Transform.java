package sonde.inference.field;

import sonde.inference.lanes.Exponential;
import sonde.inference.lanes.LaneKernels;

/** How the property follows from the latent Gaussian field. Only a logit has bounds. */
public final class Transform {
    public static final Transform LOG = new Transform("log", 0, Double.POSITIVE_INFINITY);
    public static final Transform NONE = new Transform("none", Double.NEGATIVE_INFINITY, Double.POSITIVE_INFINITY);
    public static final String LOGIT = "logit";

    private final String label;
    private final double low;
    private final double high;

    private Transform(String label, double low, double high) {
        this.label = label;
        this.low = low;
        this.high = high;
    }

    /** The latent field is the log odds of the property's place between two bounds. */
    public static Transform logit(double low, double high) {
        return new Transform(LOGIT, low, high);
    }

    public String label() {
        return label;
    }

    /** The property lies above this. */
    public double low() {
        return low;
    }

    /** The property lies below this. */
    public double high() {
        return high;
    }

    public boolean isLogit() {
        return Double.isFinite(high);
    }

    /** The latent value of a property; not finite unless that is between {@link #low} and {@link #high}. */
    public double toLatent(double property) {
        if (isLogit()) {
            return StrictMath.log((property - low) / (high - property));
        }
        return this == LOG ? StrictMath.log(property) : property;
    }

    /** Turns latent values into the property, in place. */
    public void toProperty(double[] values) {
        if (this != NONE) {
            Exponential.apply(values);
        }
        for (int i = 0; isLogit() && i < values.length; i++) {
            values[i] = low + (high - low) * (values[i] / (1 + values[i]));
        }
    }

    /** The derivative of the property by the latent value, where the property has some value. */
    public double slopeAt(double property) {
        if (isLogit()) {
            return (property - low) * (high - property) / (high - low);
        }
        return this == LOG ? property : 1;
    }

    /** Turns derivatives with respect to the property into those with respect to the latent values, in place. */
    public void toLatentGradient(LaneKernels kernels, double[] property, double[] gradient) {
        if (this == LOG) {
            kernels.product(property, 0, gradient, 0, gradient, 0, gradient.length);
        }
        for (int i = 0; isLogit() && i < gradient.length; i++) {
            gradient[i] *= slopeAt(property[i]);
        }
    }
}
