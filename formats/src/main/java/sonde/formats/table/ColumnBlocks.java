package sonde.formats.table;

import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * The runs of columns between empty ones, as a sheet has when a summary stands beside its data.
 *
 * @param blocks each column's run
 * @param main the first of the runs that have the most expected names
 */
record ColumnBlocks(int[] blocks, int main) {
    static ColumnBlocks one(int width) {
        return new ColumnBlocks(new int[width], 0);
    }

    static ColumnBlocks of(List<String> names, Cells cells, Collection<String> expected) {
        Set<String> keys = Names.keys(expected);
        int[] blocks = new int[cells.width()];
        int[] matches = new int[cells.width() + 1];
        int block = 0;
        int main = 0;
        for (int column = 0; column < names.size() && !keys.isEmpty(); column++) {
            int at = column;
            if (names.get(at).isEmpty()
                    && IntStream.range(0, cells.rows())
                            .allMatch(row -> cells.get(row, at).isEmpty())) {
                block++;
            }
            blocks[column] = block;
            matches[block] += keys.contains(Names.key(names.get(column))) ? 1 : 0;
            main = matches[block] > matches[main] ? block : main;
        }
        return new ColumnBlocks(blocks, main);
    }

    boolean isMain(int column) {
        return blocks[column] == main;
    }

    boolean adjoin(int column, int other) {
        return blocks[column] == blocks[other];
    }
}
