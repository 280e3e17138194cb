package sonde.formats.table;

import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import sonde.formats.InputException;
import sonde.formats.SourceFile;

/** A line of a program's file whose fields are parted by white space. */
record WordLine(String file, int number, List<String> words) {
    private static final Pattern WORD = Pattern.compile("[^\\s\\h]+");

    static List<WordLine> of(SourceFile file, String text) {
        List<String> lines = text.lines().toList();
        return IntStream.range(0, lines.size())
                .mapToObj(k -> new WordLine(
                        file.name(),
                        k + 1,
                        WORD.matcher(lines.get(k))
                                .results()
                                .map(MatchResult::group)
                                .toList()))
                .toList();
    }

    /** The table of what was read from such lines. */
    static Table table(SourceFile file, List<String> names, Cells cells) {
        return new Table(file, new Header(1, names), cells, new Numbers(cells, true), List.of());
    }

    boolean isBlank() {
        return words.isEmpty();
    }

    int size() {
        return words.size();
    }

    String word(int index) {
        return words.get(index);
    }

    /** Takes what the fields are, for the message. */
    void require(int count, String fields) {
        if (size() < count) {
            throw bad("this line has " + size() + " fields, and needs " + count + ": " + fields);
        }
    }

    double number(int index) {
        if (!Numbers.isNumber(word(index)) || !(Math.abs(Numbers.parse(word(index))) < 1e9)) {
            throw bad(Row.quote(word(index)) + " in field " + (index + 1)
                    + " is not a number of the size that belongs there");
        }
        return Numbers.parse(word(index));
    }

    int whole(int index) {
        if (number(index) != Math.rint(number(index))) {
            throw bad(Row.quote(word(index)) + " in field " + (index + 1) + " is not a whole number");
        }
        return (int) number(index);
    }

    InputException bad(String cause) {
        return new InputException(file, number, cause);
    }
}
