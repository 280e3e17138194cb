package sonde.formats.table;

import java.util.List;

/** One row of a file as written and as trimmed cells. The cells of a comment are what follows its {@code #}. */
record Row(int line, String text, List<String> cells, boolean comment) {
    int size() {
        return cells.size();
    }

    /** The number of cells without the empty ones at the end. */
    int filled() {
        int filled = cells.size();
        while (filled > 0 && cells.get(filled - 1).isEmpty()) {
            filled--;
        }
        return filled;
    }

    /** Mistyped numbers count, so that a typo cannot make a title of a data row. */
    boolean hasNumbers() {
        for (String cell : cells) {
            if (Numbers.resembles(cell)) {
                return true;
            }
        }
        return false;
    }

    boolean mostlyNumbers() {
        return 2 * cells.stream().filter(Numbers::resembles).count()
                > cells.stream().filter(cell -> !Numbers.isMissing(cell)).count();
    }

    boolean allMissing() {
        return cells.stream().allMatch(Numbers::isMissing);
    }

    /** Text for a message: in quotes, on one line, and cut if long. */
    static String quote(String text) {
        String cut = text.length() > 60 ? text.substring(0, 57) + "..." : text;
        return '"' + cut.replaceAll("\\p{Cc}", " ").strip() + '"';
    }
}
