package sonde.formats.problem;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import sonde.formats.table.Table;
import sonde.inference.linalg.Dense;

/**
 * A column or a sensor by which the rows of the data can be grouped, and perhaps ordered, under the name that {@code noise.shared}
 * and {@code noise.correlated} take.
 *
 * @param labels by row
 * @param places by row; none unless every fitted row has a number
 */
public record DataCoordinate(String name, List<String> labels, List<double[]> places) {
    /** Each pair of them is a test, so a wide table's later columns are left out. */
    private static final int MAX_COORDINATES = 6;

    /** Columns that tell of a datum's value or its error, and not of where it was measured. */
    private static final String NO_COORDINATE = "(?i)sd|use|err.*|noise.*|residual|predict.*|resistance|rhoa";

    /** The model's own columns come first. */
    public static List<DataCoordinate> of(Experiment experiment) {
        DataSet data = experiment.data();
        if (data.arrivals().isPresent()) {
            // The noise of earthquakes' picks can differ by group, and have no other structure.
            return List.of(new DataCoordinate(
                    DataSet.GROUP,
                    IntStream.range(0, data.rows()).mapToObj(data::group).toList(),
                    List.of()));
        }
        Table table = data.table();
        int[] fitted = IntStream.range(0, data.rows()).filter(data::isFitted).toArray();
        Set<String> names = new LinkedHashSet<>();
        data.columns().keySet().stream()
                .filter(name -> !name.equals(data.model().observedColumn()))
                .forEach(name -> names.add(data.isNumeric(name) ? name.replaceFirst("(?<=.)_[xyz]$", "") : name));
        IntStream.range(0, table.width())
                .filter(column -> !data.columns().containsValue(column) && !isCopyOfData(data, column, fitted))
                .mapToObj(table.names()::get)
                .filter(name -> name.matches("[\\w-]+") && table.find(name).isPresent())
                .forEach(names::add);
        DataKeys keys = new DataKeys(experiment.settings(), List.of(data));
        return names.stream()
                .filter(name -> !name.matches(NO_COORDINATE))
                .map(name -> new DataCoordinate(
                        name,
                        keys.labels(name, "noise"),
                        keys.isNumeric(name, fitted) ? keys.places(name, "noise") : List.of()))
                .filter(coordinate -> coordinate.sets(fitted).size() > 1)
                .limit(MAX_COORDINATES)
                .toList();
    }

    /** Rows in the order of the data themselves, in whatever units, are in the order of their errors too. */
    private static boolean isCopyOfData(DataSet data, int column, int[] rows) {
        if (rows.length < 3 || !Arrays.stream(rows).allMatch(row -> data.table().isPlainNumber(row, column))) {
            return false;
        }
        double[] covariance = Dense.covariance(Arrays.stream(rows)
                        .mapToObj(row -> new double[] {data.table().number(row, column), data.observed(row)})
                        .toArray(double[][]::new))
                .data;
        return covariance[1] * covariance[1] > (1 - 1e-6) * covariance[0] * covariance[3];
    }

    public boolean isGroup() {
        return name.equals(DataSet.GROUP);
    }

    /** Some rows by their label, without those that have none. */
    public Map<String, int[]> sets(int[] rows) {
        Map<String, IntStream.Builder> members = new LinkedHashMap<>();
        Arrays.stream(rows)
                .filter(row -> !labels.get(row).isEmpty())
                .forEach(row -> members.computeIfAbsent(labels.get(row), label -> IntStream.builder())
                        .add(row));
        Map<String, int[]> sets = new LinkedHashMap<>();
        members.forEach((label, own) -> sets.put(label, own.build().toArray()));
        return sets;
    }

    /** The pairs of some rows that are next to each other along this coordinate. */
    public List<int[]> neighbours(int[] some) {
        int[] rows = Arrays.stream(some)
                .filter(row ->
                        !places.isEmpty() && Arrays.stream(places.get(row)).allMatch(Double::isFinite))
                .toArray();
        double[] along = DataKeys.alongTheirLine(
                Arrays.stream(rows).mapToObj(places::get).toList());
        int[] order = IntStream.range(0, rows.length)
                .boxed()
                .sorted(Comparator.comparingDouble(k -> along[k]))
                .mapToInt(k -> rows[k])
                .toArray();
        List<int[]> pairs = new ArrayList<>();
        for (int k = 1; k < order.length; k++) {
            if (!labels.get(order[k]).equals(labels.get(order[k - 1]))) {
                pairs.add(new int[] {order[k - 1], order[k]});
            }
        }
        return pairs;
    }
}
