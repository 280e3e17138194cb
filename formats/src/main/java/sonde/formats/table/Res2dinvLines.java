package sonde.formats.table;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import sonde.formats.InputException;

/** The lines of a Res2DInv file after its title, each of which is a remark or some numbers. */
final class Res2dinvLines {
    private static final Pattern GAPS = Pattern.compile("[\\h;\"]++");
    private static final Pattern GAPS_OR_COMMAS = Pattern.compile("[\\h;\",]++");

    private final String file;
    private final List<String> lines;
    private int next;

    /** The title may be empty, or follow empty lines. */
    Res2dinvLines(String file, String text) {
        this.file = file;
        lines = text.lines().toList();
        next = 1;
        if (!lines.isEmpty() && cells(lines.get(0)).isEmpty() && isRemark()) {
            next++;
        }
    }

    /** Commas separate numbers, unless something else does and no comma stands beside it. */
    private static List<String> cells(String line) {
        List<String> words = split(GAPS, line);
        return words.size() > 1 && words.stream().noneMatch(word -> word.startsWith(",") || word.endsWith(","))
                ? words
                : split(GAPS_OR_COMMAS, line);
    }

    private static List<String> split(Pattern gaps, String line) {
        return Arrays.stream(gaps.split(line)).filter(cell -> !cell.isEmpty()).toList();
    }

    /** The cells of the next line that is not empty or a comment; none at the end. */
    List<String> peek() {
        while (next < lines.size()
                && (cells(lines.get(next)).isEmpty() || lines.get(next).matches("[;#].*\\pL.*"))) {
            next++;
        }
        return next < lines.size() ? cells(lines.get(next)) : List.of();
    }

    /** The number of the line that was taken last, counted from 1. */
    int line() {
        return Math.min(next, lines.size());
    }

    boolean isRemark() {
        return !peek().isEmpty() && !Numbers.resembles(peek().get(0));
    }

    /** Takes the next line if it is a remark that has this word. */
    boolean takesRemark(String word) {
        boolean found = isRemark() && lines.get(next).toLowerCase(Locale.ROOT).contains(word);
        next += found ? 1 : 0;
        return found;
    }

    void skip() {
        peek();
        next++;
    }

    /** The numbers of the next line, of which there must be at least so many. */
    double[] numbers(int least, String what) {
        List<String> cells = peek();
        next++;
        if (cells.isEmpty()) {
            throw bad("the file ends before " + what);
        }
        if (cells.size() < least
                || !cells.stream().allMatch(cell -> Numbers.isNumber(cell) && Double.isFinite(Numbers.parse(cell)))) {
            throw bad("a Res2DInv file has " + what + " here, not " + Row.quote(lines.get(next - 1)));
        }
        if (cells.stream().anyMatch(cell -> cell.contains(","))
                && cells.stream().anyMatch(cell -> cell.contains("."))) {
            throw bad(Row.quote(lines.get(next - 1))
                    + " has both commas and points in its numbers; use one decimal mark, and no thousands separator");
        }
        return cells.stream().mapToDouble(Numbers::parse).toArray();
    }

    /** A line that holds one whole number, from 0 up to a limit. */
    int whole(int most, String what) {
        double[] numbers = numbers(1, what);
        if (numbers.length > 1 || numbers[0] != Math.rint(numbers[0]) || numbers[0] < 0 || numbers[0] > most) {
            throw bad("a Res2DInv file has " + what + " here, not " + Row.quote(lines.get(next - 1)));
        }
        return (int) numbers[0];
    }

    /** The error for the line that was taken last. */
    InputException bad(String cause) {
        return new InputException(file, line(), cause);
    }
}
