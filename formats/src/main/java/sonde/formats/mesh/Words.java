package sonde.formats.mesh;

import java.math.BigDecimal;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import sonde.formats.InputException;
import sonde.inference.Figures;

/** Reads a file word by word, knowing the line. Between lines of words there may be big-endian binary numbers. */
final class Words {
    private final String file;
    private final String text;
    private int at;
    private int line = 1;

    /** Where the text holds binary numbers, each of its characters is one byte. */
    Words(String file, String text) {
        this.file = file;
        this.text = text;
    }

    int line() {
        return line;
    }

    /** Moves to the next word, if there is one. */
    boolean hasNext() {
        for (; at < text.length() && text.charAt(at) <= ' '; at++) {
            line += text.charAt(at) == '\n' ? 1 : 0;
        }
        return at < text.length();
    }

    /** The next word, in upper case. */
    String next() {
        if (!hasNext()) {
            throw bad("the file ends too early; it may have been cut short");
        }
        int from = at;
        while (at < text.length() && text.charAt(at) > ' ') {
            at++;
        }
        return text.substring(from, at).toUpperCase(Locale.ROOT);
    }

    /** Passes the next word if it is this one, and otherwise nothing. */
    boolean take(String word) {
        int wasAt = at;
        int wasLine = line;
        if (hasNext() && next().equals(word)) {
            return true;
        }
        at = wasAt;
        line = wasLine;
        return false;
    }

    /** Passes words up to and including one of these, and says which. */
    String seek(String... words) {
        return find(words).orElseThrow(() -> bad("the file has no " + String.join(" or ", words) + " section"));
    }

    /** As {@link #seek}, for a section that may be absent. */
    Optional<String> find(String... words) {
        List<String> wanted = List.of(words);
        while (hasNext()) {
            String word = next();
            if (wanted.contains(word)) {
                return Optional.of(word);
            }
        }
        return Optional.empty();
    }

    /** Passes the rest of the line, and returns it. */
    String restOfLine() {
        int end = text.indexOf('\n', at);
        String rest = text.substring(at, end < 0 ? text.length() : end);
        at = Math.min(at + rest.length() + 1, text.length());
        line++;
        return rest.strip();
    }

    double number() {
        String word = next();
        try {
            return finite(new BigDecimal(word.replace('D', 'E')).doubleValue());
        } catch (NumberFormatException e) {
            throw bad("a number is expected here, not '" + word.substring(0, Math.min(word.length(), 30))
                    + "'; check the count that heads this section");
        }
    }

    int whole() {
        return whole(number());
    }

    int whole(double value) {
        if (value < 0 || value > Integer.MAX_VALUE || value != Math.rint(value)) {
            throw bad("a whole number from 0 is expected here, not " + Figures.full(value));
        }
        return (int) value;
    }

    /** The number of things that follow, each of which takes at least a character. */
    int count() {
        int count = whole();
        if (count > text.length() - at) {
            throw bad("this counts " + Figures.count(count)
                    + " entries, which the rest of the file is too short to hold");
        }
        return count;
    }

    /** A binary number of up to eight bytes. */
    double binary(int bytes, boolean floating, boolean signed) {
        if (at + bytes > text.length()) {
            throw bad("the file ends too early; it may have been cut short");
        }
        long bits = 0;
        for (int k = 0; k < bytes; k++) {
            bits = bits << 8 | text.charAt(at++);
        }
        if (floating) {
            return finite(bytes == 4 ? Float.intBitsToFloat((int) bits) : Double.longBitsToDouble(bits));
        }
        int unused = Long.SIZE - Byte.SIZE * bytes;
        return (double) (signed ? bits << unused >> unused : bits);
    }

    private double finite(double value) {
        if (!Double.isFinite(value)) {
            throw bad("a number here is not finite");
        }
        return value;
    }

    InputException bad(String cause) {
        return new InputException(file, line, cause);
    }
}
