package sonde.models.outside;

import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.OptionalDouble;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.DoubleStream;
import sonde.api.ModelOutage;

/** Reads the numbers that a simulator wrote. Their count is known, which is what shows a misreading. */
final class PredictionText {
    private static final Pattern SEPARATORS = Pattern.compile("[\\s\\h,;\"\\[\\]\\x1A]+");
    private static final Pattern NUMBER = Pattern.compile("[-+]?(\\d+\\.?\\d*|\\.\\d+)([eEdD][-+]?\\d+)?");

    /** Fortran drops the letter from an exponent of three digits. */
    private static final Pattern BARE_EXPONENT = Pattern.compile("([-+]?\\d*\\.\\d+)([-+]\\d{3})");

    private static final Pattern NOT_FINITE = Pattern.compile("(?i)[-+]?(nan(\\(\\w*\\))?|inf(inity)?)");
    private static final Pattern HEADER = Pattern.compile("\\s*\"?\\p{L}.*");

    private PredictionText() {}

    /** The text of a file or stream, which a Windows program may have written as UTF-16. */
    static String decode(byte[] bytes) {
        boolean wide = bytes.length > 1 && (bytes[0] & 0xFE) == 0xFE && (bytes[1] & 0xFE) == 0xFE;
        return new String(bytes, wide ? StandardCharsets.UTF_16 : StandardCharsets.UTF_8).replace("\uFEFF", "");
    }

    /**
     * Skips blank lines, lines that start with #, and a header. A lone NaN stands for a whole set.
     *
     * @param source what to call the text in a message
     */
    static double[] parse(String text, int expected, String source) throws ModelOutage {
        DoubleStream.Builder values = DoubleStream.builder();
        List<String> lines = text.lines().toList();
        String header = "";
        int count = 0;
        for (int at = 0; at < lines.size(); at++) {
            String line = lines.get(at);
            List<String> words = line.stripLeading().startsWith("#")
                    ? List.of()
                    : SEPARATORS
                            .splitAsStream(line)
                            .filter(word -> !word.isEmpty())
                            .toList();
            if (count == 0
                    && header.isEmpty()
                    && lines.size() > 1
                    && HEADER.matcher(line).matches()
                    && !words.isEmpty()
                    && number(words.get(0)).isEmpty()) {
                header = line;
                continue;
            }
            for (String word : words) {
                OptionalDouble value = number(word);
                if (value.isEmpty()) {
                    throw new ModelOutage(source + " has " + SingleFieldModel.excerpt(word)
                            + (lines.size() > 1 ? " on line " + (at + 1) : "") + ", which is not a number; " + count
                            + " of the " + expected + " predictions came before it");
                }
                values.add(value.getAsDouble());
                count++;
            }
        }
        double[] all = values.build().toArray();
        if (count == 1 && !Double.isFinite(all[0])) {
            return DoubleStream.generate(() -> Double.NaN).limit(expected).toArray();
        }
        if (count != expected) {
            throw new ModelOutage(source + " has " + count + " numbers, and the data have " + expected
                    + " rows, each of which needs one"
                    + (count == 2 * expected ? " (write one column, with decimal points)" : "")
                    + (text.isBlank() ? "" : "; it begins " + SingleFieldModel.excerpt(text)));
        }
        return all;
    }

    private static OptionalDouble number(String word) {
        if (NUMBER.matcher(word).matches()) {
            return OptionalDouble.of(Double.parseDouble(word.replace('D', 'e').replace('d', 'e')));
        }
        Matcher bare = BARE_EXPONENT.matcher(word);
        if (bare.matches()) {
            return OptionalDouble.of(Double.parseDouble(bare.group(1) + "e" + bare.group(2)));
        }
        return NOT_FINITE.matcher(word).matches() ? OptionalDouble.of(Double.NaN) : OptionalDouble.empty();
    }
}
