package sonde.formats.table;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Cuts text into rows of cells. Unlike a strict CSV parser it takes an unpaired quote as plain text, since titles and
 * comments follow no rules, and it can split at runs of spaces.
 */
final class Splitter {
    /** The separator that stands for any run of spaces and tabs. */
    static final char SPACES = ' ';

    private static final Pattern SPREADSHEET_ERROR = Pattern.compile("#(?:N/?A\\b|[A-Z/0]{3,5}[!?])");

    private final String text;
    private final char separator;
    private int at;
    private int line = 1;

    Splitter(String text, char separator) {
        this.text = text;
        this.separator = separator;
    }

    /** The next row that holds more than space and separators, or null at the end. */
    @Nullable
    Row next() {
        while (at < text.length()) {
            Row row = row();
            if (row.filled() > 0) {
                return row;
            }
        }
        return null;
    }

    private Row row() {
        int start = at;
        int first = line;
        skipPadding();
        boolean comment = peek(at) == '#'
                && !SPREADSHEET_ERROR.matcher(text).region(at, text.length()).lookingAt();
        while (comment && peek(at) == '#') {
            at++;
        }
        List<String> cells = new ArrayList<>();
        do {
            skipPadding();
            String cell = cell(comment);
            int last = cells.size() - 1;
            if (separator == SPACES && last >= 0 && isUnitOf(cells.get(last), cell)) {
                cells.set(last, cells.get(last) + " " + cell);
            } else {
                cells.add(cell);
            }
        } while (passSeparator());
        line++;
        return new Row(first, text.substring(start, at++), cells, comment);
    }

    private String cell(boolean comment) {
        int start = at;
        int close = peek(at) == '"' && !comment ? closingQuote() : -1;
        if (close >= 0) {
            at = close + 1;
            String quoted = text.substring(start + 1, close);
            line += quoted.length() - quoted.replace("\n", "").length();
            return trim(quoted.replace("\"\"", "\""));
        }
        while (!endsCell(peek(at))) {
            at++;
        }
        return trim(text.substring(start, at));
    }

    /** Where the quoted cell that starts here ends, or -1 if no quote ends it. */
    private int closingQuote() {
        int close = text.indexOf('"', at + 1);
        while (close >= 0 && peek(close + 1) == '"') {
            close = text.indexOf('"', close + 2);
        }
        int after = close + 1;
        while (separator != SPACES && isPadding(peek(after))) {
            after++;
        }
        return endsCell(peek(after)) ? close : -1;
    }

    private boolean passSeparator() {
        skipPadding();
        if (peek(at) == '\n') {
            return false;
        }
        at += separator == SPACES ? 0 : 1;
        return true;
    }

    private void skipPadding() {
        while (isPadding(peek(at))) {
            at++;
        }
    }

    private boolean isPadding(char c) {
        return isSpace(c) && (separator == SPACES || c != separator);
    }

    private boolean endsCell(char c) {
        return c == '\n' || (separator == SPACES ? isSpace(c) : c == separator);
    }

    private char peek(int index) {
        return index < text.length() ? text.charAt(index) : '\n';
    }

    /** Keeps {@code time (s)} together where spaces separate the cells. */
    private static boolean isUnitOf(String name, String cell) {
        return (cell.startsWith("(") || cell.startsWith("["))
                && !name.isEmpty()
                && Character.isLetter(name.charAt(0))
                && !name.endsWith(")")
                && !name.endsWith("]");
    }

    private static boolean isSpace(char c) {
        return c == ' ' || c == '\t' || c == '\f' || (c > '~' && (Character.isSpaceChar(c) || c == '\u200B'));
    }

    private static String trim(String cell) {
        int from = 0;
        int to = cell.length();
        while (from < to && isSpace(cell.charAt(from))) {
            from++;
        }
        while (from < to && isSpace(cell.charAt(to - 1))) {
            to--;
        }
        return cell.substring(from, to).strip();
    }
}
