package sonde.formats.problem;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.OptionalInt;
import java.util.stream.Collectors;
import org.ejml.dense.row.CommonOps_DDRM;
import sonde.formats.table.Table;
import sonde.inference.Figures;
import sonde.inference.linalg.Dense;
import sonde.inference.linalg.Spectrum;

/** What the rows of some tables of data have in one column, or in the columns of one sensor. */
final class DataKeys {
    private final Settings settings;
    private final List<DataSet> tables;

    /** The rows are those of the tables end to end. The first is the problem's own, which must have every column that is named. */
    DataKeys(Settings settings, List<DataSet> tables) {
        this.settings = settings;
        this.tables = tables;
    }

    /** The coordinates of a sensor, such as source_x and source_z for "source"; none if the name is no sensor's. */
    private static List<String> coordinates(DataSet data, String name) {
        return Keys.AXES.stream()
                .map(axis -> name + "_" + axis)
                .filter(data::isNumeric)
                .toList();
    }

    private OptionalInt column(DataSet data, String name, String key) {
        OptionalInt found = data.has(name)
                ? OptionalInt.of(Objects.requireNonNull(data.columns().get(name)))
                : data.table().find(name);
        if (found.isEmpty() && data.equals(tables.get(0))) {
            throw settings.bad(
                    key,
                    key + " names " + name + ", and " + data.table().file() + " has no such column or sensor; "
                            + data.table().listing());
        }
        return found;
    }

    /** Each row's value as text, with numbers that are equal written alike; empty where there is none. */
    List<String> labels(String name, String key) {
        List<String> labels = new ArrayList<>();
        for (DataSet data : tables) {
            List<String> coordinates = coordinates(data, name);
            OptionalInt column = coordinates.isEmpty() ? column(data, name, key) : OptionalInt.empty();
            for (int row = 0; row < data.rows(); row++) {
                int own = row;
                labels.add(
                        column.isPresent()
                                ? label(data.table(), row, column.getAsInt())
                                : coordinates.stream()
                                        .map(axis -> Figures.full(data.written(axis)[own] + 0.0))
                                        .collect(Collectors.joining(" ")));
            }
        }
        return labels;
    }

    private static String label(Table table, int row, int column) {
        return table.isPlainNumber(row, column)
                ? Figures.full(table.number(row, column) + 0.0)
                : table.text(row, column).strip();
    }

    /** Whether some rows of the first table all have {@link #places}. */
    boolean isNumeric(String name, int[] rows) {
        DataSet data = tables.get(0);
        if (!coordinates(data, name).isEmpty()) {
            return true;
        }
        int column = column(data, name, "noise").orElseThrow();
        return Arrays.stream(rows).allMatch(row -> data.table().isPlainNumber(row, column));
    }

    /** Each row's coordinates: one for a column, or those of a sensor. They are NaN where there is none. */
    List<double[]> places(String name, String key) {
        List<double[]> places = new ArrayList<>();
        for (DataSet data : tables) {
            List<String> coordinates = coordinates(data, name);
            OptionalInt column = coordinates.isEmpty() ? column(data, name, key) : OptionalInt.empty();
            for (int row = 0; row < data.rows(); row++) {
                int own = row;
                boolean number = column.isPresent() && data.table().isPlainNumber(row, column.getAsInt());
                if (coordinates.isEmpty() && !number && data.isFitted(row) && data.equals(tables.get(0))) {
                    throw data.bad(
                            row,
                            key + " needs a number in " + name + ", not '"
                                    + data.table().text(row, column.orElseThrow()) + "'");
                }
                places.add(
                        coordinates.isEmpty()
                                ? new double[] {number ? data.table().number(row, column.getAsInt()) : Double.NaN}
                                : coordinates.stream()
                                        .mapToDouble(axis -> data.column(axis)[own])
                                        .toArray());
            }
        }
        return places;
    }

    /**
     * The position of each of some places along the line that they spread over most: along the ground for a refraction line, and
     * with depth in a borehole.
     */
    static double[] alongTheirLine(List<double[]> places) {
        double[][] points = places.toArray(double[][]::new);
        if (points.length < 2 || points[0].length == 1) {
            return Arrays.stream(points).mapToDouble(point -> point[0]).toArray();
        }
        double[] direction = CommonOps_DDRM.extractColumn(
                        Spectrum.of(Dense.covariance(points)).vectors(), 0, null)
                .data;
        return Arrays.stream(points)
                .mapToDouble(point -> Dense.dot(direction, point))
                .toArray();
    }
}
