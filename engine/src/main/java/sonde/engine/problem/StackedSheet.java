package sonde.engine.problem;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.models.Sheet;

/**
 * Several tables end to end, with all their columns, and then {@code dataset}, which names each row's table. A row is empty in
 * the columns that its table lacks.
 */
record StackedSheet(List<String> names, List<Row> all) implements Sheet {
    private static final String DATASET = "dataset";

    /** A row of one of the tables. */
    record Row(String dataset, Sheet sheet, int row) {}

    static StackedSheet of(Map<String, Sheet> sheets) {
        return new StackedSheet(
                Stream.concat(sheets.values().stream().flatMap(sheet -> sheet.names().stream()), Stream.of(DATASET))
                        .distinct()
                        .toList(),
                sheets.entrySet().stream()
                        .flatMap(named -> IntStream.range(0, named.getValue().rows())
                                .mapToObj(row -> new Row(named.getKey(), named.getValue(), row)))
                        .toList());
    }

    @Override
    public int rows() {
        return all.size();
    }

    private Stream<Sheet> sheets() {
        return IntStream.range(0, rows())
                .filter(row -> all.get(row).row() == 0)
                .mapToObj(row -> all.get(row).sheet());
    }

    private static DoubleStream gaps(Sheet sheet) {
        return DoubleStream.generate(() -> Double.NaN).limit(sheet.rows());
    }

    @Override
    public boolean has(String column) {
        return column.equals(DATASET) || sheets().anyMatch(sheet -> sheet.has(column));
    }

    /** NaN in the tables that lack the column, which is an error only if they all do. */
    @Override
    public double[] numbers(String column) {
        boolean any = sheets().anyMatch(sheet -> sheet.has(column));
        return sheets().flatMapToDouble(
                        sheet -> any && !sheet.has(column) ? gaps(sheet) : Arrays.stream(sheet.numbers(column)))
                .toArray();
    }

    @Override
    public String text(int row, String column) {
        Row at = all.get(row);
        return at.sheet().has(column) ? at.sheet().text(at.row(), column) : column.equals(DATASET) ? at.dataset() : "";
    }

    @Override
    public Optional<double[]> numbersAt(int column) {
        String name = names.get(column);
        List<Optional<double[]>> parts = sheets().map(sheet -> sheet.names().contains(name)
                        ? sheet.numbersAt(sheet.names().indexOf(name))
                        : Optional.of(gaps(sheet).toArray()).filter(any -> !name.equals(DATASET)))
                .toList();
        return parts.contains(Optional.<double[]>empty())
                ? Optional.empty()
                : Optional.of(parts.stream()
                        .flatMapToDouble(part -> Arrays.stream(part.orElseThrow()))
                        .toArray());
    }

    @Override
    public String textAt(int row, int column) {
        Row at = all.get(row);
        int own = at.sheet().names().indexOf(names.get(column));
        return own >= 0 ? at.sheet().textAt(at.row(), own) : names.get(column).equals(DATASET) ? at.dataset() : "";
    }

    @Override
    public int line(int row) {
        return all.get(row).sheet().line(all.get(row).row());
    }

    @Override
    public RuntimeException badRow(int row, String cause) {
        return all.get(row).sheet().badRow(all.get(row).row(), cause);
    }
}
