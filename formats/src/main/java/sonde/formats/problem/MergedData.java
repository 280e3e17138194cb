package sonde.formats.problem;

import java.io.StringWriter;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.ToIntFunction;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.formats.InputException;
import sonde.formats.table.Table;

/** Writes two tables of one model's data as one, in the columns of the first, so that the problem's choice of columns still holds. */
public final class MergedData {
    private static final Pattern PLAIN_NUMBER = Pattern.compile("[-+]?\\d*\\.?\\d*([eE][-+]?\\d+)?");

    private MergedData() {}

    /**
     * One column of the result.
     *
     * @param first where it is in the first table, and {@code second} in the other; -1 if it is not
     * @param absent what the rows of a table without it get
     */
    private record Source(String name, int first, int second, String absent) {}

    /** As CSV. */
    public static byte[] of(DataSet own, DataSet added) {
        added.requireObserved();
        DataSet old = own.source();
        DataSet more = added.source();
        requireAlike(old, more);
        List<Source> sources = sources(old, more);
        StringWriter out = new StringWriter();
        writeRow(out, sources.stream().map(Source::name));
        writeRows(out, old.table(), sources, Source::first);
        writeRows(out, more.table(), sources, Source::second);
        return out.toString().getBytes(StandardCharsets.UTF_8);
    }

    private static void requireAlike(DataSet old, DataSet more) {
        Stream.concat(old.columns().keySet().stream(), more.columns().keySet().stream())
                .filter(name -> old.has(name) != more.has(name) && !name.equals(DataSet.USE))
                .filter(name -> !old.model().mayBeRemote(name) && !name.equals(ModelSchema.FACTOR))
                .filter(name -> old.has(name) || !name.equals(DataSet.GROUP))
                .findFirst()
                .ifPresent(name -> {
                    throw new InputException(
                            more.table().file(),
                            more.table().headerLine(),
                            old.has(name)
                                    ? "the run's data have the column " + name + ", so these need it too"
                                    : "the run's data have no column " + name + ", so these cannot have one either");
                });
    }

    private static List<Source> sources(DataSet old, DataSet more) {
        List<Source> sources = new ArrayList<>();
        List<String> names = old.table().names();
        for (int column = 0; column < old.table().width(); column++) {
            int at = column;
            Optional<String> known = old.columns().entrySet().stream()
                    .filter(entry -> entry.getValue() == at)
                    .map(Map.Entry::getKey)
                    .findFirst();
            String written = names.isEmpty() ? "" : names.get(column);
            int other = known.isPresent()
                    ? more.columns().getOrDefault(known.get(), -1)
                    : more.table().names().indexOf(written);
            sources.add(new Source(
                    written.isEmpty() ? known.orElse("column" + (column + 1)) : written,
                    column,
                    other,
                    absent(known.orElse(""))));
        }
        more.columns().forEach((name, column) -> {
            if (!old.has(name)) {
                sources.add(new Source(name, -1, column, absent(name)));
            }
        });
        return sources;
    }

    private static String absent(String name) {
        return name.equals(DataSet.USE) ? "1" : "";
    }

    private static void writeRows(StringWriter out, Table table, List<Source> sources, ToIntFunction<Source> column) {
        IntStream.range(0, table.rows())
                .forEach(row -> writeRow(
                        out,
                        sources.stream()
                                .map(source -> column.applyAsInt(source) < 0
                                        ? source.absent()
                                        : cell(table, row, column.applyAsInt(source)))));
    }

    /** The two tables may differ in their decimal marks. */
    private static String cell(Table table, int row, int column) {
        String text = table.text(row, column);
        return table.isNumber(row, column) && !PLAIN_NUMBER.matcher(text).matches()
                ? Double.toString(table.number(row, column))
                : text;
    }

    /** Sonde reads this file again, so every cell must come back as it was. */
    private static void writeRow(StringWriter out, Stream<String> cells) {
        out.write(cells.map(cell -> cell.matches("[\\w.:+-]*") ? cell : '"' + cell.replace("\"", "\"\"") + '"')
                .collect(Collectors.joining(",", "", "\n")));
    }
}
