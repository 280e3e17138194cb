package sonde.formats.table;

import com.fasterxml.jackson.core.io.NumberInput;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;

/** How numbers are spelled, and which decimal marks the columns of one table use. */
final class Numbers {
    private static final Pattern MAYBE_THOUSANDS = Pattern.compile("[-+\u2212\u2013]?[1-9]\\d{0,2}[.,]\\d{3}");
    private static final Pattern GROUPED = Pattern.compile("\\D?\\d{1,3}(?:[.,'\u2019\\h]\\d{2,3}){1,6}(?:[.,]\\d+)?");
    private static final Pattern NEAR_MISS = Pattern.compile("^(?!1/\\pL)[-+\u2212\u2013]?\\d|[.,]\\d");
    private static final Set<String> MISSING = Set.of(
            "", "na", "n/a", "n.a.", "#n/a", "#na", "<na>", "nan", "-nan", "null", "none", "-", "--", "\u2013",
            "\u2014");
    private static final String SIGNS = "-+\u2212\u2013";
    private static final int POINT = 1;
    private static final int COMMA = 2;

    /** For each column, the marks of the numbers that can be read in only one way. */
    private final int[] marks;

    private final boolean pointByDefault;

    /** With {@code pointByDefault}, 1.234 is a fraction unless the table shows decimal commas. */
    Numbers(Cells cells, boolean pointByDefault) {
        this.pointByDefault = pointByDefault;
        marks = new int[cells.width()];
        for (int row = 0; row < cells.rows(); row++) {
            for (int column = 0; column < marks.length; column++) {
                String cell = cells.get(row, column);
                if ((mark(cell) & ~marks[column]) != 0 && isNumber(cell) && !maybeThousands(cell)) {
                    marks[column] |= mark(cell);
                }
            }
        }
        int all = 0;
        for (int mark : marks) {
            all |= mark;
        }
        for (int column = 0; column < marks.length; column++) {
            marks[column] = marks[column] == 0 ? all : marks[column];
        }
    }

    /** Whether the mark in a number could as well separate thousands. */
    boolean isAmbiguous(String number, int column) {
        int known = marks[column] == 0 && pointByDefault ? POINT : marks[column];
        return mark(number) != known && maybeThousands(number);
    }

    /** Scans by hand: a regular expression here would take most of the time spent on a large file. */
    static boolean isNumber(String cell) {
        int start = skipOne(cell, 0, SIGNS);
        int whole = skipDigits(cell, start);
        int fraction = skipOne(cell, whole, ".,");
        int end = skipDigits(cell, fraction);
        // Fortran writes "1.", but "1," is a number followed by a separator.
        if (end == fraction && (whole == start || cell.startsWith(",", whole))) {
            return false;
        }
        int letter = skipOne(cell, end, "eEdD");
        if (letter == end) {
            return end == cell.length();
        }
        int exponent = skipOne(cell, letter, SIGNS);
        return exponent < cell.length() && skipDigits(cell, exponent) == cell.length();
    }

    static boolean isMissing(String cell) {
        return MISSING.contains(cell.toLowerCase(Locale.ROOT));
    }

    static boolean isGrouped(String cell) {
        return GROUPED.matcher(cell).matches();
    }

    /** Whether a cell is a number, or close enough to be a mistyped one. */
    static boolean resembles(String cell) {
        return isNumber(cell)
                || (NEAR_MISS.matcher(cell).find()
                        && cell.chars().filter(Character::isLetter).count() <= 2);
    }

    /** The value of a cell for which {@link #isNumber} holds. */
    static double parse(String number) {
        String plain = number.replace(',', '.').replace('\u2212', '-').replace('\u2013', '-');
        return NumberInput.parseDouble(plain.replace('D', 'e').replace('d', 'e'), true);
    }

    private static boolean maybeThousands(String number) {
        int at = number.length() - 4;
        return at > 0
                && skipOne(number, at, ".,") > at
                && MAYBE_THOUSANDS.matcher(number).matches();
    }

    private static int skipOne(String cell, int at, String choices) {
        return at < cell.length() && choices.indexOf(cell.charAt(at)) >= 0 ? at + 1 : at;
    }

    private static int skipDigits(String cell, int from) {
        int at = from;
        while (at < cell.length() && cell.charAt(at) >= '0' && cell.charAt(at) <= '9') {
            at++;
        }
        return at;
    }

    private static int mark(String cell) {
        return (cell.indexOf('.') >= 0 ? POINT : 0) | (cell.indexOf(',') >= 0 ? COMMA : 0);
    }
}
