package sonde.formats.table;

import java.math.BigDecimal;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;
import sonde.formats.InputException;

/**
 * The sensors or the picks of an .sgt file.
 *
 * @param units of each column, in lower case; empty where none is stated
 */
record SgtList(Table table, List<String> units) {
    /** The units that the format defines, and the power of ten that takes each to metres, seconds or a fraction. */
    private static final Map<String, Integer> POWERS =
            Map.of("", 0, "m", 0, "s", 0, "mm", -3, "ms", -3, "mv", -3, "ma", -3, "%", -2);

    /** The unit of a word such as {@code t/ms}, {@code t/(ms)} or {@code t [ms]}. */
    static String unitOf(String word) {
        int slash = word.indexOf('/');
        String unit = slash < 0 ? Names.unit(word) : word.substring(slash + 1).replaceAll("[()\\[\\]]", "");
        return unit.toLowerCase(Locale.ROOT);
    }

    int require(String name) {
        return table.find(name)
                .orElseThrow(
                        () -> new InputException(
                                table.file(),
                                table.headerLine(),
                                "the list that starts here has no column " + name
                                        + "; Sonde reads traveltimes, with sensors under \"# x y\" and picks under \"# s g t\""));
    }

    /** A column's name, with any unit. */
    String label(int column) {
        return table.names().get(column) + (units.get(column).isEmpty() ? "" : "/" + units.get(column));
    }

    boolean hasUnknownUnit(int column) {
        return !POWERS.containsKey(units.get(column));
    }

    boolean isScaled(int column) {
        return POWERS.getOrDefault(units.get(column), 0) != 0;
    }

    /** A number in metres or seconds, or as a fraction. The decimal point is moved, so that no digit is rounded. */
    double scaled(int row, int column) {
        double value = table.genuine(row, column);
        return Double.isNaN(value) || !isScaled(column)
                ? value
                : BigDecimal.valueOf(value)
                        .scaleByPowerOfTen(POWERS.getOrDefault(units.get(column), 0))
                        .doubleValue();
    }

    double coordinate(int row, int column) {
        double value = scaled(row, column);
        if (Double.isNaN(value)) {
            throw table.bad(row, "this sensor's " + table.names().get(column) + " is missing");
        }
        return value;
    }

    boolean varies(int column) {
        return IntStream.range(0, table.rows()).anyMatch(row -> coordinate(row, column) != coordinate(0, column));
    }

    boolean isZero(int row, int column) {
        return table.isNumber(row, column) && table.number(row, column) == 0;
    }
}
