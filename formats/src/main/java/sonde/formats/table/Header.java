package sonde.formats.table;

import java.util.List;

/**
 * What a table says of its columns.
 *
 * @param line that of the names, or of the first row if there are none
 * @param units the row below the names, if it gives units
 */
record Header(int line, List<String> names, List<String> units, ColumnBlocks blocks) {
    Header(int line, List<String> names) {
        this(line, names, List.of(), ColumnBlocks.one(names.size()));
    }

    String unit(int column) {
        String own = column < names.size() ? Names.unit(names.get(column)) : "";
        return own.isEmpty() && column < units.size() && !Numbers.isMissing(units.get(column))
                ? units.get(column).replaceAll("^[(\\[]|[)\\]]$", "")
                : own;
    }
}
