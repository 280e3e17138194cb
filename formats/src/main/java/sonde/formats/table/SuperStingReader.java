package sonde.formats.table;

import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import sonde.formats.InputException;
import sonde.formats.SourceFile;
import sonde.formats.table.Readings.Place;
import sonde.inference.Warning;

/** Reads the .stg files of AGI's SuperSting: a few lines of text, and then a numbered record for each reading. */
final class SuperStingReader {
    private static final Pattern RECORDS = Pattern.compile("(?i)records:\\h*(\\d{1,8})");
    private static final Pattern FEET = Pattern.compile("(?im)^\\W*unit:\\h*f");
    private static final double FOOT = 0.3048;

    /** In a record, counted from 0: the voltage over the current, and the first of x, y and z for A, B, M and N. */
    private static final int RESISTANCE = 4;

    private static final int PLACES = 9;
    private static final int WIDTH = PLACES + 12;

    private SuperStingReader() {}

    static boolean recognises(String file, String text) {
        return file.toLowerCase(Locale.ROOT).endsWith(".stg")
                || text.lines().limit(5).anyMatch(line -> line.contains("Advanced Geosciences"));
    }

    static Table read(SourceFile file, String text) {
        char separator = text.contains(",USER") || !(text.contains(";") || text.contains("\t"))
                ? ','
                : text.contains(";") ? ';' : '\t';
        Splitter splitter = new Splitter(text, separator);
        Readings readings = new Readings(file, 1, List.of(Readings.RESISTANCE));
        double unit = FEET.matcher(text).find() ? FOOT : 1;
        int count = 0;
        for (Row row = splitter.next(); row != null; row = splitter.next()) {
            if (row.comment() || (count == 0 && !Numbers.isNumber(row.cells().get(0)))) {
                continue;
            }
            if (row.size() < WIDTH) {
                throw new InputException(
                        file.name(),
                        row.line(),
                        Row.quote(row.text()) + " has " + row.size()
                                + " cells, and a record with its electrodes' places has " + WIDTH
                                + " or more; remove the line, or export the file again");
            }
            Row record = row;
            readings.add(
                    row.line(),
                    IntStream.range(0, 4)
                            .mapToObj(k -> new Place(
                                    unit * number(file, record, PLACES + 3 * k),
                                    unit * number(file, record, PLACES + 3 * k + 1),
                                    unit * number(file, record, PLACES + 3 * k + 2)))
                            .toList(),
                    List.of(row.cells().get(RESISTANCE)));
            count++;
        }
        if (unit != 1) {
            readings.warnings.add(new Warning(
                    "doubtful_column", file.name() + ": the places are in feet, and are turned into metres."));
        }
        Matcher stated = RECORDS.matcher(text);
        if (stated.find() && Integer.parseInt(stated.group(1)) != count) {
            readings.warnings.addAll(Table.skipped(
                    file.name(), List.of("its header counts " + stated.group(1) + " records, but there are " + count)));
        }
        return readings.table();
    }

    private static double number(SourceFile file, Row row, int column) {
        String cell = row.cells().get(column);
        if (!Numbers.isNumber(cell) || Double.isInfinite(Numbers.parse(cell))) {
            throw new InputException(
                    file.name(),
                    row.line(),
                    Row.quote(cell) + " in column " + (column + 1) + " should be an electrode's coordinate");
        }
        return Numbers.parse(cell);
    }
}
