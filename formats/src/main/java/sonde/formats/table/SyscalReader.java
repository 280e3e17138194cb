package sonde.formats.table;

import java.util.List;
import java.util.OptionalInt;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.formats.SourceFile;
import sonde.formats.table.Readings.Place;

/** Reads the tables that Prosys exports for IRIS's Syscal, under the names of its second version or of its third. */
final class SyscalReader {
    private static final Pattern HEADER = Pattern.compile("(?i)\\bSpa\\.1\\b|\\bxA\\b.*\\bVMN\\b");

    /** The x of A, B, M and N, then their y and z, which may be left out; then the voltage and the current. */
    private static final List<String> SECOND = Stream.concat(
                    IntStream.rangeClosed(1, 12).mapToObj(k -> "Spa." + k), Stream.of("Vp", "In"))
            .toList();

    private static final List<String> THIRD =
            List.of("xA", "xB", "xM", "xN", "yA", "yB", "yM", "yN", "zA", "zB", "zM", "zN", "VMN", "IAB");

    private SyscalReader() {}

    static boolean recognises(String text) {
        return text.lines().limit(20).anyMatch(line -> HEADER.matcher(line).find());
    }

    static Table read(SourceFile file, String text) {
        Table table = DelimitedReader.read(
                file, text, Stream.concat(SECOND.stream(), THIRD.stream()).toList());
        List<String> names = table.find(SECOND.get(0)).isPresent() ? SECOND : THIRD;
        table.require(names.subList(0, 4));
        List<OptionalInt> places =
                names.subList(0, 12).stream().map(table::find).toList();
        // Both are in thousandths, of a volt and of an ampere.
        int[] measured = table.require(names.subList(12, 14));
        Readings readings = new Readings(file, table.headerLine(), List.of(Readings.RESISTANCE));
        readings.warnings.addAll(table.skippedLines());
        for (int row = 0; row < table.rows(); row++) {
            int at = row;
            readings.add(
                    table.line(row),
                    IntStream.range(0, 4)
                            .mapToObj(k -> new Place(
                                    coordinate(table, at, places.get(k)),
                                    coordinate(table, at, places.get(4 + k)),
                                    coordinate(table, at, places.get(8 + k))))
                            .toList(),
                    List.of(Readings.cell(table.number(row, measured[0]) / table.number(row, measured[1]))));
        }
        return readings.table();
    }

    /** A code such as 99999 is no fault here: it marks a remote electrode. */
    private static double coordinate(Table table, int row, OptionalInt column) {
        if (column.isEmpty()) {
            return 0;
        }
        double value = table.number(row, column.getAsInt());
        return Double.isNaN(value) ? table.present(row, column.getAsInt()) : value;
    }
}
