package sonde.api;

import java.util.HashMap;
import java.util.Map;

/** Receives derivatives with respect to a {@link FieldBlock}'s values and scalars. */
public final class GradientBlock {
    private final double[] values;
    private final Map<String, double[]> scalars;

    /** Wraps the arrays, laid out as those of a {@link FieldBlock}, without copying them. */
    public GradientBlock(double[] values, Map<String, double[]> scalars) {
        this.values = values;
        this.scalars = new HashMap<>(scalars);
    }

    /** For the derivatives with respect to the property itself, laid out as {@link FieldBlock#values}. */
    public double[] values() {
        return values;
    }

    /** Adds to one lane's derivative with respect to a scalar. It does nothing if the problem does not name it. */
    public void addScalar(String name, int lane, double derivative) {
        double[] byLane = scalars.get(name);
        if (byLane != null) {
            byLane[lane] += derivative;
        }
    }
}
