package sonde.models;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import sonde.inference.Warning;
import sonde.inference.field.Axis;
import sonde.inference.field.Domain;
import sonde.inference.field.Grid;
import sonde.inference.field.Surface;
import sonde.inference.posterior.LocalParameters;

/** What a problem tells its model, and the way to tell the user what is wrong with it. */
public interface Survey {
    Grid grid();

    /** The cells, for a model that can take a mesh too. */
    default Domain domain() {
        return grid();
    }

    /** The ground, if the problem has a {@code field.surface}. */
    default Optional<Surface> surface() {
        return Optional.empty();
    }

    /** The fields that the model takes, by name and in order; none for a problem's one {@code [field]}. The {@link #domain} is the first. */
    default Map<String, Domain> fields() {
        return Map.of();
    }

    /** The unknowns that the data bring with them, such as their events' hypocentres. */
    default LocalParameters locals() {
        return LocalParameters.NONE;
    }

    /** The wave of each of earthquakes' picks: P or S. */
    default List<String> waves() {
        return List.of();
    }

    int rows();

    /** One of the model's place columns; all its values are finite. */
    double[] column(String name);

    /** Whether the data have one of the columns that they may leave out, such as {@code source_y}. */
    default boolean hasColumn(String name) {
        return false;
    }

    /** The observed values; NaN in a row that is not fitted. */
    double[] observed();

    /** A row's line in the data file. */
    int line(int row);

    /** Whether a key under {@code [model]} is set. */
    boolean has(String key);

    /** The table in the file that a key under {@code [model]} names. The columns expected help to find its header. */
    Sheet table(String key, String... expected);

    /** A number under {@code [model]}. */
    double number(String key, double fallback);

    /** Whether a key under {@code [model]} holds a number, and not the name of a file. */
    default boolean isNumber(String key) {
        return true;
    }

    /** The option that a key under {@code [model]} gives. If it is left out, one is chosen and stored with the run. */
    default String choice(String key, List<String> options, Supplier<String> fallback) {
        return fallback.get();
    }

    /** Whether this is a stored run that Sonde 0.1.0 began. It must go on with the equations that it began with. */
    default boolean isLegacy() {
        return false;
    }

    /** The table of numbers in the file that a key under {@code [model]} names. */
    double[][] matrix(String key);

    /** The error to throw for a row of the data. */
    RuntimeException badRow(int row, String cause);

    /** The error to throw for a key or section of the problem file, such as {@code model.matrix} or {@code field}. */
    RuntimeException badKey(String key, String cause);

    void warn(Warning warning);

    /** The field's axis, for a model of a field that varies along that one alone. */
    default Axis onlyAxis(String name) {
        List<Axis> axes = grid().axes();
        if (axes.size() != 1 || !axes.get(0).name().equals(name)) {
            throw badKey(
                    "field",
                    "this model needs a field that varies along " + name + " alone: give [field] just the axis " + name
                            + " = { from = …, to = …, cells = … }");
        }
        return axes.get(0);
    }

    /** A column of coordinates along an axis, in units of cells. A point outside the field is an error. */
    default double[] positions(String column, Axis axis) {
        double[] coordinates = column(column);
        for (int row = 0; row < coordinates.length; row++) {
            if (!axis.contains(coordinates[row])) {
                throw badRow(row, axis.outside(column, coordinates[row]));
            }
        }
        return Arrays.stream(coordinates).map(axis::position).toArray();
    }
}
