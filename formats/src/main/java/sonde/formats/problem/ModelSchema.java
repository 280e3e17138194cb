package sonde.formats.problem;

import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import sonde.inference.field.Domain;
import sonde.inference.field.Mixing;

/**
 * What a kind of model expects of a problem.
 *
 * @param property what its field is, in a word
 * @param placeColumns the columns of the data that say where each datum is taken
 * @param keys those that {@code [model]} may have beside {@code kind}
 * @param scalars those that {@code [parameters]} may have
 * @param usualNoise the keys that a problem without {@code [noise]} gets under it
 * @param takesSeveralFields whether {@code model.fields} may list more than one
 * @param mixing of a cell that holds two layers, unless the problem says
 */
public record ModelSchema(
        String kind,
        String property,
        List<String> placeColumns,
        String observedColumn,
        List<String> keys,
        List<String> scalars,
        Function<Domain, Map<String, String>> usualNoise,
        boolean takesSeveralFields,
        Mixing mixing) {
    /** Readings with four electrodes are resistances or apparent resistivities, and may state the factor between the two. */
    static final String RESISTANCE = "resistance";

    static final String RHOA = "rhoa";
    static final String FACTOR = "geometric_factor";

    /** For a model whose noise is independent unless the problem says otherwise. */
    public ModelSchema(
            String kind,
            String property,
            List<String> placeColumns,
            String observedColumn,
            List<String> keys,
            List<String> scalars) {
        this(kind, property, placeColumns, observedColumn, keys, scalars, domain -> Map.of(), false, Mixing.ARITHMETIC);
    }

    /** Every column of the data that Sonde reads. */
    public List<String> columns() {
        return Stream.of(
                        placeColumns,
                        hasElectrodes() ? List.of(RESISTANCE, RHOA, FACTOR) : List.of(observedColumn),
                        List.of(DataSet.SD, DataSet.GROUP, DataSet.USE),
                        hasEvents()
                                ? List.of("longitude", "latitude", PlaceColumns.ELEVATION, Arrivals.WEIGHT)
                                : List.<String>of(),
                        mapColumns())
                .flatMap(List::stream)
                .toList();
    }

    /** Whether each row is a pick of an earthquake. */
    boolean hasEvents() {
        return placeColumns.containsAll(Arrivals.LABELS);
    }

    /** Whether each row is a reading with the electrodes A, B, M and N. */
    public boolean hasElectrodes() {
        return ResistivityData.ELECTRODES.stream().allMatch(electrode -> placeColumns.contains(electrode + "x"));
    }

    /** Whether a place column may be empty or absent, for an electrode at infinity. */
    boolean mayBeRemote(String column) {
        return hasElectrodes() && (column.startsWith("b_") || column.startsWith("n_"));
    }

    /** The same model, for data that observe another of its quantities. */
    ModelSchema observing(String column) {
        return new ModelSchema(
                kind, property, placeColumns, column, keys, scalars, usualNoise, takesSeveralFields, mixing);
    }

    /** What comes before x and z in the names of each sensor's columns. */
    List<String> sensorPrefixes() {
        return hasElectrodes() ? ResistivityData.ELECTRODES : List.of("", "source_", "receiver_");
    }

    /** The y of each sensor that the model places by x and z alone, such as {@code source_y}. The data may give them. */
    public List<String> mapColumns() {
        return placeColumns.stream()
                .filter(name -> name.endsWith("_x"))
                .map(name -> sibling(name, "y"))
                .filter(name -> !placeColumns.contains(name) && placeColumns.contains(sibling(name, "z")))
                .toList();
    }

    /** The columns of numbers that place a datum. */
    List<String> coordinates() {
        return Stream.concat(placeColumns.stream(), mapColumns().stream())
                .filter(name -> !name.equals(Component.COLUMN))
                .toList();
    }

    /** The same sensor's column for another axis. */
    static String sibling(String column, String axis) {
        return column.substring(0, column.length() - 1) + axis;
    }
}
