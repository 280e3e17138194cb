package sonde.formats.table;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** How the start of a file looks under one separator: the width of its data, its header, and how well all that fits. */
final class Layout {
    /** Excel's way to name the separator. */
    static final Pattern DECLARATION = Pattern.compile("(?i)\"?sep=([^\\w\"\\n])\"?[,;\\h]*+(?:\\n|\\z)");

    private static final String SEPARATORS = ",\t;| ";
    private static final int SAMPLE_ROWS = 200;
    private static final int SAMPLE_CHARS = 200_000;

    private final char separator;
    private final Set<String> expected;
    private final List<Row> sample = new ArrayList<>();
    private final List<Row> numeric = new ArrayList<>();
    private final int usualSize;
    private final int width;
    private final int firstDataLine;

    private Layout(String text, char separator, Set<String> expected) {
        this.separator = separator;
        this.expected = expected;
        Splitter splitter = new Splitter(text, separator);
        Map<Integer, Integer> sizes = new HashMap<>();
        int rows = 0;
        int chars = 0;
        for (Row row = splitter.next(); row != null; row = splitter.next()) {
            sample.add(row);
            if (row.comment()) {
                continue;
            }
            if (row.hasNumbers()) {
                numeric.add(row);
                sizes.merge(row.size(), 1, Integer::sum);
            }
            chars += row.text().length();
            if (++rows >= SAMPLE_ROWS || (rows > 5 && chars > SAMPLE_CHARS)) {
                break;
            }
        }
        usualSize = sizes.entrySet().stream()
                .max(Map.Entry.<Integer, Integer>comparingByValue().thenComparing(Map.Entry.comparingByKey()))
                .map(Map.Entry::getKey)
                .orElse(0);
        int widest = usualRows().stream().mapToInt(Row::filled).max().orElse(0);
        width = widest;
        firstDataLine = usualRows().stream()
                .filter(row -> row.mostlyNumbers() || row.filled() == widest)
                .mapToInt(Row::line)
                .findFirst()
                .orElse(Integer.MAX_VALUE);
    }

    /** The layout that finds the most expected names and, among equals, reads the most text as numbers. */
    static Layout detect(String text, Collection<String> expected) {
        Set<String> keys = Names.keys(expected);
        Matcher declared = DECLARATION.matcher(text);
        return (declared.lookingAt() ? declared.group(1) : SEPARATORS)
                .chars()
                .mapToObj(separator -> new Layout(text, (char) separator, keys))
                .max(Comparator.comparingLong(Layout::namesFound).thenComparingDouble(Layout::numbersFound))
                .orElseThrow();
    }

    char separator() {
        return separator;
    }

    /** The row with the most expected names; failing that, the row of words above the first data. */
    @Nullable
    Row header() {
        Row best = null;
        for (Row row : sample) {
            Row candidate = row.comment() ? commentedHeader(row) : row;
            if (candidate != null && isNamed(candidate) && (best == null || isBetter(candidate, best))) {
                best = candidate;
            }
        }
        return best != null ? best : unknownHeader();
    }

    /** The number of columns in a file without a header. */
    int width() {
        return width;
    }

    /** Whether each row starts with a row name for which the header has no cell, as in R's write.table. */
    boolean hasRowNames(Row header) {
        List<Row> rows =
                numeric.stream().filter(row -> row.line() > header.line()).toList();
        if (rows.isEmpty() || rows.stream().anyMatch(row -> row.size() != header.size() + 1) || width != usualSize) {
            return false;
        }
        // Between commas, an unquoted count could be the whole part of a number with a decimal comma.
        List<String> first = rows.stream().map(row -> row.cells().get(0)).toList();
        return rows.stream()
                        .allMatch(row ->
                                row.text().startsWith("\"") && !row.text().endsWith("\""))
                || ((separator != ',' || rows.get(0).text().startsWith("\""))
                        && (countsFrom(0, first) || countsFrom(1, first)));
    }

    /** One expected name alone may be a word of a title, or a label among the data. */
    private boolean isNamed(Row row) {
        long matches = matches(row);
        return matches > 1 || (matches == 1 && fits(row) && (isAboveData(row) || !row.hasNumbers()));
    }

    private boolean isBetter(Row row, Row best) {
        int order = Comparator.comparing(this::fits)
                .thenComparingLong(this::matches)
                .thenComparing(other -> other.filled() >= width)
                .compare(row, best);
        // A comment may list the columns above the real header, or above a later part of the file.
        return order > 0 || (order == 0 && best.comment() && !row.comment() && isAboveData(row));
    }

    private @Nullable Row commentedHeader(Row comment) {
        // NumPy writes the header as given, often with spaces above rows with commas.
        Row spaced = new Splitter(comment.text(), Splitter.SPACES).next();
        List<String> cells = comment.size() == 1 && spaced != null ? spaced.cells() : comment.cells();
        Row row = new Row(comment.line(), comment.text(), cells, true);
        boolean named = matches(row) >= Math.min(2, row.filled());
        return named && fits(row) && row.filled() >= width && isAboveData(row) ? row : null;
    }

    private @Nullable Row unknownHeader() {
        Row header = null;
        for (Row row : sample) {
            if (row.comment() || DECLARATION.matcher(row.text()).matches()) {
                continue;
            }
            if (!isAboveData(row)) {
                // pandas names the columns of an array 0, 1, 2 ... after an empty corner.
                boolean numbered = row.cells().get(0).isEmpty()
                        && row.size() > 2
                        && countsFrom(0, row.cells().subList(1, row.size()));
                return header == null && numbered ? row : header;
            }
            // Of two full rows of words, the lower holds the units.
            boolean below = header != null && header.filled() >= row.filled() && (row.size() > 1 || usualSize == 0);
            boolean wide = row.filled() >= Math.min(2, width) && (separator != Splitter.SPACES || fits(row));
            if (wide && !row.hasNumbers() && !row.allMissing() && !(below && header != null && fits(header))) {
                header = row;
            }
        }
        return header;
    }

    private boolean isAboveData(Row row) {
        return row.line() < firstDataLine;
    }

    private boolean fits(Row row) {
        return usualSize == 0 || (row.filled() <= usualSize && row.size() >= width - 1 && !row.mostlyNumbers());
    }

    private long matches(Row row) {
        return Names.keys(row.cells()).stream().filter(expected::contains).count();
    }

    private long namesFound() {
        return sample.stream()
                .filter(row -> !row.comment() && (numeric.isEmpty() || fits(row)))
                .mapToLong(this::matches)
                .max()
                .orElse(0);
    }

    private double numbersFound() {
        int chars = usualRows().stream()
                .flatMap(row -> row.cells().stream())
                .filter(Numbers::isNumber)
                .mapToInt(cell -> cell.length() + 1)
                .sum();
        // Spaces also cut numbers out of labels such as "shot 12", so they must win clearly.
        return separator == Splitter.SPACES ? 0.75 * chars : chars;
    }

    private List<Row> usualRows() {
        return numeric.stream().filter(row -> row.size() == usualSize).toList();
    }

    private static boolean countsFrom(int start, List<String> cells) {
        return IntStream.range(0, cells.size()).allMatch(i -> cells.get(i).equals(Integer.toString(start + i)));
    }
}
