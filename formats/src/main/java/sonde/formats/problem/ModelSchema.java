package sonde.formats.problem;

import java.util.List;
import java.util.stream.Stream;

/**
 * What a kind of model expects of a problem.
 *
 * @param property what its field is, in a word
 * @param placeColumns the columns of the data that say where each datum is taken
 * @param keys those that {@code [model]} may have beside {@code kind}
 * @param scalars those that {@code [parameters]} may have
 */
public record ModelSchema(
        String kind,
        String property,
        List<String> placeColumns,
        String observedColumn,
        List<String> keys,
        List<String> scalars) {
    /** Every column of the data that Sonde reads. */
    public List<String> columns() {
        return Stream.concat(placeColumns.stream(), Stream.of(observedColumn, DataSet.SD, DataSet.GROUP, DataSet.USE))
                .toList();
    }
}
