package sonde.formats.table;

import java.util.BitSet;
import java.util.Collection;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** Finds the rows that have a table's shape but are not its data: totals, statistics, and the rest of a longer table beside it. */
final class NonDataRows {
    private static final Pattern TOTAL = Pattern.compile(
            "(?iu)(?:.{0,30}[\\h-])?(?:(?:sub-?)?totals?|totale|totaal|sum|summe|somme|gesamt|\u03a3)(?:[\\h:(=].*)?");
    private static final Pattern STATISTIC = Pattern.compile(
            "(?i)(?:(?:overall|grand|weighted) )?(?:mean|average|avg|median|count|min(?:imum)?|max(?:imum)?|range|sd|std|st(?:d|andard)?[. ]*dev(?:iation)?"
                    + "|variance|mittelwert|moyenne|(?:25|50|75)%)\\.?(?:[\\h:(=]\\D*)?");

    private final Header header;
    private final Cells cells;
    private final Set<String> expected;
    private final int[] columns;

    NonDataRows(Header header, Cells cells, Collection<String> expected) {
        this.header = header;
        this.cells = cells;
        this.expected = Names.keys(expected);
        this.columns = IntStream.range(0, cells.width())
                .filter(header.blocks()::isMain)
                .toArray();
    }

    /** The other rows. A total is skipped anywhere, but a statistic only at the end, since a well may be called Max. */
    Cells removed(Consumer<String> notes) {
        int end = cells.rows();
        while (end > 0 && columns.length < cells.width() && label(end - 1) < 0) {
            end--;
        }
        if (end < cells.rows()) {
            notes.accept("line " + cells.line(end)
                    + " and those below it are skipped: they hold only cells beside the table");
        }
        BitSet summaries = new BitSet();
        for (int row = end - 1; row >= 0; row--) {
            boolean last = summaries.nextClearBit(row + 1) >= end;
            summaries.set(row, isLabelled(row, TOTAL) || (last && isLabelled(row, STATISTIC)));
        }
        int firstDatum = summaries.nextClearBit(0);
        for (int row : summaries.stream().toArray()) {
            if (firstDatum >= end || isCategory(label(row), firstDatum)) {
                summaries.clear(row);
            } else {
                notes.accept("line " + cells.line(row) + " is skipped as a total or summary: "
                        + Row.quote(String.join(", ", cells.row(row))));
            }
        }
        summaries.set(end, cells.rows());
        return summaries.isEmpty() ? cells : cells.select(row -> !summaries.get(row));
    }

    /** The column of a row's first cell that holds anything, but for an index; -1 if there is none. */
    private int label(int row) {
        int found = -1;
        for (int column : columns) {
            if (!cells.get(row, column).isEmpty()) {
                found = column;
                boolean index =
                        !header.names().isEmpty() && header.names().get(column).isEmpty();
                if (!index || !Numbers.isNumber(cells.get(row, column))) {
                    break;
                }
            }
        }
        return found;
    }

    private boolean isLabelled(int row, Pattern words) {
        int column = label(row);
        return column >= 0
                && !Numbers.isNumber(cells.get(row, column))
                && words.matcher(cells.get(row, column)).matches();
    }

    /** Whether a column holds groups, or other words that the reader asks for. */
    private boolean isCategory(int column, int datum) {
        String name = header.names().isEmpty() ? "" : Names.key(header.names().get(column));
        return (name.equals("group") || expected.contains(name)) && !Numbers.isNumber(cells.get(datum, column));
    }
}
