package sonde.formats.table;

import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/** A table's rows and their line numbers, packed: a string for each cell would take five times the memory. */
final class Cells {
    private final int width;
    private final StringBuilder text = new StringBuilder();
    private int[] offsets = new int[1];
    private int[] lines = new int[0];
    private int rows;

    Cells(int width) {
        this.width = width;
    }

    /** Keeps the first {@link #width()} cells of a row. */
    void add(int line, List<String> cells) {
        if (rows == lines.length) {
            lines = Arrays.copyOf(lines, 2 * rows + 1);
            offsets = Arrays.copyOf(offsets, lines.length * width + 1);
        }
        for (int column = 0; column < width; column++) {
            offsets[rows * width + column + 1] = text.append(cells.get(column)).length();
        }
        lines[rows++] = line;
    }

    /** The rows that pass a test. */
    Cells select(IntPredicate kept) {
        Cells selected = new Cells(width);
        IntStream.range(0, rows).filter(kept).forEach(row -> selected.add(line(row), row(row)));
        return selected;
    }

    List<String> row(int row) {
        return IntStream.range(0, width).mapToObj(column -> get(row, column)).toList();
    }

    int rows() {
        return rows;
    }

    int width() {
        return width;
    }

    int line(int row) {
        return lines[Objects.checkIndex(row, rows)];
    }

    String get(int row, int column) {
        int at = Objects.checkIndex(row, rows) * width + Objects.checkIndex(column, width);
        return text.substring(offsets[at], offsets[at + 1]);
    }
}
