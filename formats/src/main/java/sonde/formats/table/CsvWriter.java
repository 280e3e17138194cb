package sonde.formats.table;

import com.fasterxml.jackson.core.io.NumberOutput;
import java.io.IOException;
import java.io.Writer;
import java.util.List;

/** Writes RFC 4180 CSV with {@code \n} line ends, the same in every locale. The caller buffers and closes the writer. */
public final class CsvWriter {
    private static final String FORMULA_STARTS = "=+-@\t\r";

    private final Writer out;
    private boolean rowStarted;
    private boolean rowWritten;

    public CsvWriter(Writer out) {
        this.out = out;
    }

    /** Adds text. What a spreadsheet would run as a formula gets a leading apostrophe. */
    public CsvWriter text(String cell) throws IOException {
        String safe = !cell.isEmpty() && FORMULA_STARTS.indexOf(cell.charAt(0)) >= 0 ? "'" + cell : cell;
        // Unquoted, a leading # would turn the row into a comment.
        boolean quote = safe.stripLeading().startsWith("#")
                || safe.chars().anyMatch(c -> c == ',' || c == '"' || c == '\n' || c == '\r');
        return cell(quote ? '"' + safe.replace("\"", "\"\"") + '"' : safe);
    }

    /** Adds the shortest form that reads back exactly; NaN is an empty cell. */
    public CsvWriter number(double value) throws IOException {
        if (Double.isNaN(value)) {
            return cell("");
        }
        if (value != 0 && value == Math.rint(value) && Math.abs(value) < 1e15) {
            return cell(Long.toString((long) value));
        }
        // Double.toString gives other digits from Java 19 on.
        String text = NumberOutput.toString(value, true);
        return cell(text.endsWith(".0") ? text.substring(0, text.length() - 2) : text.replace(".0E", "E"));
    }

    /** Writes a whole row of text, and ends it. */
    public CsvWriter header(List<String> names) throws IOException {
        for (String name : names) {
            text(name);
        }
        endRow();
        return this;
    }

    public void endRow() throws IOException {
        // Most readers drop a blank line, which is what a lone empty cell would leave.
        out.write(rowStarted && !rowWritten ? "\"\"\n" : "\n");
        rowStarted = false;
        rowWritten = false;
    }

    private CsvWriter cell(String text) throws IOException {
        if (rowStarted) {
            out.write(',');
        }
        out.write(text);
        rowWritten = rowStarted || !text.isEmpty();
        rowStarted = true;
        return this;
    }
}
