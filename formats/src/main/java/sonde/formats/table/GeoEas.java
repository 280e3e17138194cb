package sonde.formats.table;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.formats.SourceFile;

/**
 * The head of a Geo-EAS table, as GSLIB and SGeMS write it: a title, the number of columns, and a line to name each.
 *
 * @param rest what follows the number of columns on its line, where GSLIB puts a grid's size
 * @param countLine the number of that line, from 1
 * @param lastLine that of the last name
 */
public record GeoEas(String title, String rest, List<String> names, int countLine, int lastLine) {
    private static final int MAX_TITLE_LINES = 6;

    private static final Pattern COUNT = Pattern.compile("([1-9]\\d{0,5})(?:[\\h,;]+(.*))?");
    private static final Pattern PADDING = Pattern.compile("^[\\h\"]+|(?<![\\h,;\"])[\\h,;\"]+$");
    private static final Pattern GAP = Pattern.compile("[\\h,;|]+");

    /** A row of numbers between spaces, which a spreadsheet has saved as one cell. */
    private static final Pattern ONE_CELL = Pattern.compile("(?m)^(?=\"|.*[,;]$)\"?+([-+.\\deEdD\\h]++)\"?+[,;]*+$");

    /** Two or three whole numbers: {@code 250 250 1}, or {@code (250x250x1)} after a grid's name. */
    private static final Pattern SIZE =
            Pattern.compile("(?:^|\\()(\\d{1,6})[\\hx,;]+(\\d{1,6})(?:[\\hx,;]+(\\d{1,6}))?(?![\\d.])");

    /** Empty if the text does not start in this way. */
    public static Optional<GeoEas> of(String text) {
        // People add lines to a title. Below those, only a bare count of several columns is taken for one.
        return IntStream.range(0, MAX_TITLE_LINES)
                .mapToObj(extra -> below(text, extra)
                        .filter(head ->
                                titles(text, extra).size() <= 1 || (head.rest.isEmpty() && head.names.size() > 1)))
                .flatMap(Optional::stream)
                .findFirst();
    }

    /** Those of a title's lines that are not blank. */
    private static List<String> titles(String text, int extra) {
        return text.lines()
                .limit(extra + 1L)
                .map(line -> PADDING.matcher(line).replaceAll(""))
                .filter(line -> !line.isEmpty())
                .toList();
    }

    private static Optional<GeoEas> below(String text, int extra) {
        Iterator<String> lines = text.lines()
                .skip(extra + 1L)
                .map(line -> PADDING.matcher(line).replaceAll(""))
                .iterator();
        String title = titles(text, extra).stream().reduce("", (earlier, later) -> later);
        Matcher count = COUNT.matcher(lines.hasNext() ? lines.next() : "");
        if (!count.matches()) {
            return Optional.empty();
        }
        List<String> names = new ArrayList<>();
        int lastLine = extra + 2;
        while (names.size() < Integer.parseInt(count.group(1))) {
            String name = lines.hasNext() ? lines.next() : "";
            lastLine++;
            // Below a count of 1, a blank line is more likely a gap in a column of data.
            if (name.isEmpty() && lines.hasNext() && !count.group(1).equals("1")) {
                continue;
            }
            if (Numbers.isMissing(name) || name.startsWith("#") || Numbers.isNumber(GAP.split(name, 2)[0])) {
                return Optional.empty();
            }
            names.add(name);
        }
        String rest = Objects.requireNonNullElse(count.group(2), "");
        // A delimited table's first row can start with a count too, and text can follow it.
        boolean delimited = !rest.isEmpty() && !(lines.hasNext() && GAP.split(lines.next()).length == names.size());
        return delimited ? Optional.empty() : Optional.of(new GeoEas(title, rest, names, extra + 2, lastLine));
    }

    /** The cells along x, y and z, if the head gives them. */
    public Optional<int[]> gridSize() {
        return Stream.of(rest, title)
                .map(SIZE::matcher)
                .filter(Matcher::find)
                .findFirst()
                .map(size -> IntStream.rangeClosed(1, 3)
                        .map(axis -> size.group(axis) == null ? 1 : Integer.parseInt(size.group(axis)))
                        .toArray());
    }

    /** Reads the rows below this head. */
    Table read(SourceFile file, String text) {
        int start = 0;
        for (int line = 0; line < lastLine; line++) {
            int end = text.indexOf('\n', start);
            start = end < 0 ? text.length() : end + 1;
        }
        return DelimitedReader.read(
                file,
                "\n".repeat(lastLine) + ONE_CELL.matcher(text.substring(start)).replaceAll("$1"),
                new Row(countLine, String.join(" ", names), names, false));
    }
}
