package sonde.api;

import java.util.List;
import java.util.Map;

/** What a problem tells a {@link ForwardModel} of its own. Sonde passes it to a public constructor that takes it. */
public interface ModelContext {
    /** The number of cells, over all the model's fields. */
    int cells();

    /** The {@code [fields.NAME]} that the model takes, in the order in which a block holds their cells. None for one {@code [field]}. */
    default List<String> fields() {
        return List.of();
    }

    /** The number of cells in one of the {@link #fields}. */
    default int cells(String field) {
        throw new IllegalArgumentException("the model takes no field called " + field);
    }

    /** Where one of the {@link #fields} starts among a block's cells. */
    default int firstCell(String field) {
        if (!fields().contains(field)) {
            throw new IllegalArgumentException("the model takes no field called " + field);
        }
        return fields().stream()
                .takeWhile(name -> !name.equals(field))
                .mapToInt(this::cells)
                .sum();
    }

    /** As {@link #centres(String)}, for one of the {@link #fields}. */
    default double[] centres(String field, String axis) {
        throw new IllegalArgumentException("the model takes no field called " + field);
    }

    /**
     * One coordinate of each cell's centre, in the first field.
     *
     * @param axis "x", "y" or "z", and one that the field varies along
     */
    double[] centres(String axis);

    /** The rows of the model's data sets and then its forecasts, each of which needs a prediction. */
    int rows();

    /** A column of numbers in the data, by its name; NaN in the rows of a data set or forecast that lacks it. */
    double[] column(String name);

    /** The names under {@code [parameters]}, in the order written. {@link FieldBlock#scalar} gives their values. */
    List<String> scalars();

    /** What the problem has under {@code model.config}: each a String, Long, Double or Boolean, or a List or Map of those. */
    Map<String, Object> config();

    /** The content of one of {@code model.files}. */
    byte[] file(String name);
}
