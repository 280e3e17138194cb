package sonde.formats.table;

import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.SortedMap;
import java.util.function.Consumer;
import java.util.function.IntPredicate;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.formats.InputException;
import sonde.formats.SourceFile;
import sonde.inference.Warning;

/**
 * Rows and columns from a user's file, counted from 0, each row with its line. A cell becomes a number only when asked
 * for, so columns that nobody uses may hold anything.
 */
public final class Table {
    public static final String SKIPPED_LINES = "skipped_lines";

    private final String file;
    private final boolean legacy;
    private final Header header;
    private final List<String> names;
    private final Cells cells;
    private final Numbers numbers;
    private final List<Warning> notes;

    /** What to add to the error for a missing column. */
    private final UnaryOperator<String> advice;

    Table(SourceFile file, Header header, Cells cells, Numbers numbers, List<Warning> notes) {
        this(file.name(), file.legacy(), header, cells, numbers, notes, name -> "");
    }

    private Table(
            String file,
            boolean legacy,
            Header header,
            Cells cells,
            Numbers numbers,
            List<Warning> notes,
            UnaryOperator<String> advice) {
        this.file = file;
        this.legacy = legacy;
        this.header = header;
        this.names = List.copyOf(header.names());
        this.cells = cells;
        this.numbers = numbers;
        this.notes = List.copyOf(notes);
        this.advice = advice;
    }

    static List<Warning> skipped(String file, List<String> notes) {
        return notes.stream()
                .map(note -> new Warning(SKIPPED_LINES, file + ": " + note))
                .toList();
    }

    /**
     * Reads a delimited or Geo-EAS table, or a survey program's file, which may have a header and no rows.
     *
     * @param expected the names that the caller may ask for, which tell the header from titles
     */
    public static Table read(SourceFile file, Collection<String> expected) {
        String text = file.text();
        if (Readings.areExpected(expected)) {
            Optional<Table> readings = Readings.read(file, text).or(() -> SgtReader.readResistivity(file, text));
            if (readings.isPresent()) {
                return readings.get();
            }
        }
        Optional<Table> seismic = !expected.contains("station")
                ? Optional.empty()
                : expected.contains("phase") ? PhaseFiles.read(file, text) : StationFiles.read(file, text);
        if (seismic.isPresent()) {
            return seismic.get();
        }
        if (SgtReader.recognises(file.name(), text)) {
            return SgtReader.read(file, text);
        }
        return GeoEas.of(text)
                .map(head -> head.read(file, text))
                .orElseGet(() -> DelimitedReader.read(file, text, expected));
    }

    /** Reads a full matrix as {@code [row][column]}, leaving out a header and an unnamed index column. */
    public static double[][] readMatrix(SourceFile file, Consumer<Warning> warnings) {
        Table table = read(file, List.of());
        table.skippedLines().forEach(warnings);
        if (table.rows() == 0) {
            throw new InputException(table.file, table.headerLine(), "no numbers follow this line; add the matrix");
        }
        int first = !table.names.isEmpty() && table.names.get(0).isEmpty() ? 1 : 0;
        int[] columns = table.withoutLabels(IntStream.range(first, table.width()), warnings);
        double[][] matrix = new double[table.rows()][columns.length];
        for (int row = 0; row < matrix.length; row++) {
            for (int k = 0; k < columns.length; k++) {
                int column = columns[k];
                double value = table.genuine(row, column);
                if (Double.isNaN(value)) {
                    throw table.badCell(row, column, "is a missing value; a matrix needs a number in every cell");
                }
                matrix[row][k] = value;
            }
        }
        return matrix;
    }

    /** Some columns, less any named one that holds words and nothing like a number. Each of those is reported. */
    public int[] withoutLabels(IntStream columns, Consumer<Warning> warnings) {
        return columns.filter(column -> {
                    boolean labels = isNamed(column)
                            && IntStream.range(0, rows()).noneMatch(row -> Numbers.resembles(text(row, column)))
                            && !isBlank(column);
                    if (labels) {
                        skipped(
                                        file,
                                        List.of("the column " + Row.quote(names.get(column))
                                                + " is skipped: it holds no numbers"))
                                .forEach(warnings);
                    }
                    return !labels;
                })
                .toArray();
    }

    /** Whether every value of a column is missing. */
    public boolean isBlank(int column) {
        return IntStream.range(0, rows()).allMatch(row -> isMissing(row, column));
    }

    public boolean isMissing(int row, int column) {
        return Numbers.isMissing(text(row, column));
    }

    /** The same table without some rows, each of which is reported with its reason. */
    public Table without(SortedMap<Integer, String> reasons) {
        return reasons.isEmpty()
                ? this
                : select(
                        row -> !reasons.containsKey(row),
                        skipped(
                                file,
                                reasons.entrySet().stream()
                                        .map(row -> "line " + line(row.getKey()) + " is skipped: " + row.getValue())
                                        .toList()));
    }

    /** The same table with some of its rows, and with further warnings that tell of the others. */
    public Table select(IntPredicate kept, List<Warning> more) {
        return new Table(
                file,
                legacy,
                header,
                cells.select(kept),
                numbers,
                Stream.concat(notes.stream(), more.stream()).toList(),
                advice);
    }

    /**
     * The same table with other names for some columns. Any other column that had one of those names loses it.
     *
     * @param missing gives what to add to the error for a column that is required and missing
     */
    public Table renamed(Map<Integer, String> chosen, UnaryOperator<String> missing) {
        Set<String> taken = Names.keys(chosen.values());
        List<String> all = IntStream.range(0, chosen.isEmpty() ? names.size() : width())
                .mapToObj(at -> chosen.getOrDefault(
                        at, names.isEmpty() || taken.contains(Names.key(names.get(at))) ? "" : names.get(at)))
                .toList();
        return new Table(
                file,
                legacy,
                new Header(header.line(), all, header.units(), header.blocks()),
                cells,
                numbers,
                notes,
                missing);
    }

    public String file() {
        return file;
    }

    public int rows() {
        return cells.rows();
    }

    public int width() {
        return cells.width();
    }

    /** The line of the header, or of the first row if there is none, counted from 1. */
    public int headerLine() {
        return header.line();
    }

    /** The line on which a row starts, counted from 1. */
    public int line(int row) {
        return cells.line(row);
    }

    /** The names as written, trimmed; none without a header. An index column's name is the empty string. */
    public List<String> names() {
        return names;
    }

    /** The unit that a column's name or the row below it states; empty if neither does. */
    public String unit(int column) {
        return header.unit(column);
    }

    /** Whether no empty column lies between two. */
    public boolean adjoin(int column, int other) {
        return header.blocks().adjoin(column, other);
    }

    /**
     * The column of this name, whatever its case, spaces, hyphens, underscores and bracketed units. The main table's comes
     * before that of a table beside it.
     */
    public OptionalInt find(String name) {
        String key = Names.key(name);
        int[] all = IntStream.range(0, names.size())
                .filter(column -> !key.isEmpty() && Names.key(names.get(column)).equals(key))
                .toArray();
        int[] main = IntStream.of(all).filter(header.blocks()::isMain).toArray();
        int[] found = main.length > 0 ? main : all;
        if (found.length > 1) {
            throw new InputException(
                    file,
                    headerLine(),
                    "columns " + (found[0] + 1) + " (" + Row.quote(names.get(found[0])) + ") and " + (found[1] + 1)
                            + " (" + Row.quote(names.get(found[1])) + ") both match " + Row.quote(name)
                            + "; rename one of them");
        }
        return IntStream.of(found).findFirst();
    }

    /** The columns of these names, all of which must be there. */
    public int[] require(List<String> wanted) {
        return wanted.stream()
                .mapToInt(name -> find(name)
                        .orElseThrow(() -> new InputException(
                                file,
                                headerLine(),
                                "there is no column " + name
                                        + (wanted.size() > 1
                                                ? " (the table needs " + String.join(", ", wanted) + ")"
                                                : "")
                                        + "; "
                                        + listing() + advice.apply(name))))
                .toArray();
    }

    /** What columns there are, for a message. */
    public String listing() {
        return names.isEmpty()
                ? "it has " + width() + " columns and no header"
                : "its columns are " + String.join(", ", names);
    }

    /** A finite number, or NaN for an empty cell or a missing-value marker. Anything else is an error. */
    public double number(int row, int column) {
        String cell = text(row, column);
        if (!Numbers.isNumber(cell)) {
            if (Numbers.isMissing(cell)) {
                return Double.NaN;
            }
            throw badCell(
                    row,
                    column,
                    Numbers.isGrouped(cell)
                            ? "seems to have thousands separators; write it without them"
                            : "is not a number; correct it, or start the line with # to leave it out");
        }
        if (numbers.isAmbiguous(cell, column)) {
            throw badCell(
                    row,
                    column,
                    "could be a fraction or have a thousands separator; write " + cell + "0 or "
                            + cell.replaceAll("[.,]", "") + ", and use one decimal mark throughout");
        }
        double value = Numbers.parse(cell);
        if (Double.isInfinite(value)) {
            throw badCell(row, column, "is too large; check its exponent");
        }
        return value;
    }

    /** As {@link #number}, but refuses a code that usually stands for a missing value, unless it is written with the exponent e0. */
    public double genuine(int row, int column) {
        double value = number(row, column);
        if (NoDataCodes.contains(value, legacy) && isCode(row, column)) {
            throw badCell(
                    row,
                    column,
                    "usually marks a missing value; leave it out, or if it is real write it with the ending e0, as in -999e0");
        }
        return value;
    }

    /** Whether a cell holds a number that {@link #present} accepts. */
    public boolean isPlainNumber(int row, int column) {
        return isNumber(row, column) && !isCode(row, column);
    }

    private boolean isCode(int row, int column) {
        String cell = text(row, column);
        return Numbers.isNumber(cell) && NoDataCodes.contains(Numbers.parse(cell), legacy) && !cell.endsWith("e0");
    }

    /** As {@link #genuine}, but refuses a missing value too. */
    public double present(int row, int column) {
        double value = genuine(row, column);
        if (Double.isNaN(value)) {
            throw bad(
                    row,
                    (isNamed(column) ? names.get(column) : "column " + (column + 1))
                            + " is missing; fill it in, or remove the row");
        }
        return value;
    }

    public double[] present(int row, int[] columns) {
        return IntStream.of(columns).mapToDouble(column -> present(row, column)).toArray();
    }

    /** Whether a cell holds a number that can be read in only one way. */
    public boolean isNumber(int row, int column) {
        String cell = text(row, column);
        return Numbers.isNumber(cell) && !numbers.isAmbiguous(cell, column) && Double.isFinite(Numbers.parse(cell));
    }

    /** A cell, trimmed and without its quotes. */
    public String text(int row, int column) {
        return cells.get(row, column);
    }

    /** A warning for each line that was skipped, blank lines and comments apart, and for each doubt about a column. */
    public List<Warning> skippedLines() {
        return notes;
    }

    /** The error for a row, placed at its line. */
    public InputException bad(int row, String cause) {
        return new InputException(file, line(row), cause);
    }

    private boolean isNamed(int column) {
        return !names.isEmpty() && !names.get(column).isEmpty();
    }

    private InputException badCell(int row, int column, String cause) {
        String label = isNamed(column) ? Row.quote(names.get(column)) : Integer.toString(column + 1);
        return bad(row, Row.quote(text(row, column)) + " in column " + label + " " + cause);
    }
}
