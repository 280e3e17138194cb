package sonde.api;

import java.util.HashMap;
import java.util.Map;

/** Several fields side by side, so that a solver can treat them as the lanes of a vector. Only read the arrays. */
public final class FieldBlock {
    private final int lanes;
    private final double[] values;
    private final Map<String, double[]> scalars;

    /** Wraps the arrays, laid out as {@link #values} and {@link #scalar} describe, without copying them. */
    public FieldBlock(int lanes, double[] values, Map<String, double[]> scalars) {
        if (lanes < 1 || values.length % lanes != 0) {
            throw new IllegalArgumentException(values.length + " values do not fill " + lanes + " lanes");
        }
        this.lanes = lanes;
        this.values = values;
        // Map.copyOf is slow to search among thousands of similar names, such as those of earthquakes' coordinates.
        this.scalars = new HashMap<>(scalars);
    }

    /** The number of fields. */
    public int lanes() {
        return lanes;
    }

    /** The property in cell {@code i} of lane {@code c} is at {@code i * lanes() + c}. A model of several fields gets their cells end to end. */
    public double[] values() {
        return values;
    }

    /** One lane's value of a scalar under {@code [parameters]}, or the fallback if the problem does not name it. */
    public double scalar(String name, int lane, double fallback) {
        double[] byLane = scalars.get(name);
        return byLane == null ? fallback : byLane[lane];
    }
}
