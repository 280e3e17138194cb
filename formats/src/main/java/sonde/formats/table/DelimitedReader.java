package sonde.formats.table;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import sonde.formats.InputException;
import sonde.formats.SourceFile;
import sonde.inference.Figures;

/** Sorts the rows of a delimited file into data, lines skipped with a note, and errors. */
final class DelimitedReader {
    private static final Pattern SUMMARY = Pattern.compile("(?i)(?:grand )?(?:totals?|sum|mean|average|count):?");
    private static final Pattern ROW_COUNT = Pattern.compile("(?i) *\\d+ +(?:rows|records)\\b.*");

    private final SourceFile source;
    private final String file;
    private final Collection<String> expected;
    private final char separator;
    private final @Nullable Row header;
    private final List<String> names = new ArrayList<>();
    private final List<String> notes = new ArrayList<>();
    private final Cells cells;

    /** Rows that are a footer only if no more data follow. */
    private final List<Row> pending = new ArrayList<>();

    /** The lines that have cells beyond the header's last name and a gap. */
    private final BitSet beside = new BitSet();

    private @Nullable Row units;
    private boolean belowHeader;

    private DelimitedReader(
            SourceFile source, Collection<String> expected, Layout layout, @Nullable Row header, boolean rowNames) {
        this.source = source;
        this.file = source.name();
        this.expected = expected;
        this.header = header;
        separator = layout.separator();
        if (header != null) {
            if (rowNames) {
                names.add("");
                notes.add("line " + header.line() + " is one name short, so the first column is taken for row names");
            }
            names.addAll(header.cells().subList(0, header.filled()));
        }
        cells = new Cells(header == null ? layout.width() : names.size());
    }

    static Table read(SourceFile file, String text, Collection<String> expected) {
        Layout layout = Layout.detect(text, expected);
        Row header = layout.header();
        return new DelimitedReader(file, expected, layout, header, header != null && layout.hasRowNames(header))
                .read(new Splitter(text, layout.separator()));
    }

    /** For text whose header was given in another way, on a line above its first. */
    static Table read(SourceFile file, String text, Row header) {
        Layout layout = Layout.detect(text, List.of());
        return new DelimitedReader(file, List.of(), layout, header, false).read(new Splitter(text, layout.separator()));
    }

    private Table read(Splitter splitter) {
        for (Row row = splitter.next(); row != null; row = splitter.next()) {
            if (header != null && row.line() == header.line()) {
                belowHeader = true;
            } else if (row.comment()) {
                checkComment(row);
            } else if (header == null ? cells.rows() == 0 : row.line() < header.line()) {
                takeLeading(row);
            } else {
                withoutNotes(row).ifPresent(this::takeFollowing);
            }
        }
        skipPending("a footer");
        if (header == null && cells.rows() == 0) {
            throw new InputException(file, "the file holds no table; write a header and a row for each datum");
        }
        if (!beside.isEmpty()) {
            notes.add("cells beyond an empty column are skipped as notes beside the table: "
                    + Figures.lines(beside.stream().toArray()));
        }
        Header head = new Header(
                header == null ? cells.line(0) : header.line(),
                names,
                units == null ? List.of() : units.cells(),
                source.legacy() ? ColumnBlocks.one(cells.width()) : ColumnBlocks.of(names, cells, expected));
        Cells data = source.legacy() ? cells : new NonDataRows(head, cells, expected).removed(notes::add);
        // Semicolons come from locales in which a point separates thousands.
        return new Table(source, head, data, new Numbers(data, separator != ';'), Table.skipped(file, notes));
    }

    private void takeLeading(Row row) {
        boolean full = row.filled() == cells.width();
        if (Layout.DECLARATION.matcher(row.text()).matches()) {
            skip(row, "the name of the separator");
        } else if (header == null && (row.mostlyNumbers() || (full && (row.hasNumbers() || row.allMissing())))) {
            add(row);
        } else if (header != null && full && row.mostlyNumbers()) {
            throw new InputException(
                    file,
                    row.line(),
                    Row.quote(row.text()) + " looks like data, but the header is on line " + header.line()
                            + "; move the header above it, or start the line with #");
        } else {
            skip(row, "a title");
        }
    }

    /** A row without what stands beside the table. A decimal comma cannot leave such a gap. */
    private Optional<Row> withoutNotes(Row row) {
        int width = cells.width();
        if (header == null || row.filled() <= width || !row.cells().get(width).isEmpty()) {
            return Optional.of(row);
        }
        beside.set(row.line());
        return Optional.of(new Row(row.line(), row.text(), row.cells().subList(0, width), false))
                .filter(kept -> kept.filled() > 0);
    }

    private void takeFollowing(Row row) {
        boolean first = belowHeader;
        belowHeader = false;
        if (header != null && repeats(row, header)) {
            skipPending("a title");
            skip(row, "a repeat of the header");
            belowHeader = true;
        } else if (first && isUnits(row)) {
            takeUnits(row);
        } else if (isData(row)) {
            pending.forEach(this::add);
            pending.clear();
            add(row);
        } else {
            pending.add(row);
        }
    }

    private boolean isUnits(Row row) {
        return !row.hasNumbers()
                && row.filled() <= cells.width()
                // A lone dash stands for "no unit".
                && row.cells().stream().noneMatch(cell -> cell.length() > 1 && Numbers.isMissing(cell));
    }

    private void takeUnits(Row row) {
        if (units != null && !repeats(row, units)) {
            throw new InputException(
                    file,
                    row.line(),
                    "the units " + Row.quote(row.text()) + " differ from those on line " + units.line()
                            + "; give the whole file in the same units");
        }
        units = row;
        skip(row, "units, which are not converted");
    }

    private boolean isData(Row row) {
        String label = row.cells().get(0);
        if (Numbers.resembles(label)) {
            return separator != Splitter.SPACES
                    || !ROW_COUNT.matcher(row.text()).matches();
        }
        if (cells.rows() > 0 && SUMMARY.matcher(label).matches() && Numbers.isNumber(cells.get(0, 0))) {
            return false;
        }
        // Any sentence can have as many words as the table has columns.
        boolean full = row.filled() == cells.width() && (separator != Splitter.SPACES || Numbers.isMissing(label));
        return full || (row.size() >= cells.width() && row.hasNumbers()) || row.mostlyNumbers();
    }

    private void checkComment(Row row) {
        if (row.filled() != cells.width()) {
            return;
        }
        if (row.mostlyNumbers()) {
            skip(row, "a comment");
        } else if (header != null && header.comment() && row.line() > header.line() && !repeats(row, header)) {
            Set<String> keys = Names.keys(names);
            if (keys.equals(Names.keys(row.cells()))) {
                throw new InputException(
                        file,
                        row.line(),
                        Row.quote(row.text()) + " differs from the header on line " + header.line()
                                + "; give the whole file the same columns and units");
            }
        }
    }

    private void add(Row row) {
        if (row.size() < cells.width() || row.filled() > cells.width()) {
            throw ragged(row);
        }
        if (row.text().indexOf('\n') >= 0) {
            notes.add("line " + row.line() + " opens a quoted cell that takes in the following line");
        }
        cells.add(row.line(), row.cells());
    }

    private InputException ragged(Row row) {
        boolean few = row.size() < cells.width();
        int count = few ? row.size() : row.filled();
        String advice = few
                ? "write NA for a missing value, or start the line with # to leave it out"
                : separator == ','
                        ? "if its numbers hold commas, write them with a decimal point alone or separate the columns"
                                + " with semicolons"
                        : "name every column, and quote text that holds the separator";
        return new InputException(
                file,
                row.line(),
                Row.quote(row.text()) + " has " + count + (count == 1 ? " cell" : " cells") + " where "
                        + (header == null ? "other rows have " : "the header has ") + cells.width() + "; " + advice);
    }

    private void skipPending(String kind) {
        pending.forEach(row -> skip(row, kind));
        pending.clear();
    }

    private void skip(Row row, String kind) {
        notes.add("line " + row.line() + " is skipped as " + kind + ": " + Row.quote(row.text()));
    }

    private static boolean repeats(Row row, Row earlier) {
        boolean same = row.filled() == earlier.filled();
        for (int i = 0; same && i < row.filled(); i++) {
            same = row.cells().get(i).equalsIgnoreCase(earlier.cells().get(i));
        }
        return same;
    }
}
