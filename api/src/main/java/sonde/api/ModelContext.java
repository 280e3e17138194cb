package sonde.api;

import java.util.List;
import java.util.Map;

/** What a problem tells a {@link ForwardModel} of its own. Sonde passes it to a public constructor that takes it. */
public interface ModelContext {
    /** The number of the field's cells. */
    int cells();

    /**
     * One coordinate of each cell's centre.
     *
     * @param axis "x", "y" or "z", and one that the field varies along
     */
    double[] centres(String axis);

    /** The rows of the data, each of which needs a prediction. */
    int rows();

    /** A column of numbers in the data, by its name. */
    double[] column(String name);

    /** The names under {@code [parameters]}, in the order written. {@link FieldBlock#scalar} gives their values. */
    List<String> scalars();

    /** What the problem has under {@code model.config}: each a String, Long, Double or Boolean, or a List or Map of those. */
    Map<String, Object> config();

    /** The content of one of {@code model.files}. */
    byte[] file(String name);
}
