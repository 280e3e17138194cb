package sonde.formats.problem;

import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import sonde.formats.table.Table;

/** A column of the data that names an axis: the direction in which a displacement, say, was measured. */
public final class Component {
    public static final String COLUMN = "component";

    private static final Pattern NAME = Pattern.compile("(?:[ud]_?)?([xyz])|([123])(?:[.,]0+)?");

    private Component() {}

    /** 1 for x, 2 for y and 3 for z. */
    static double read(Table table, int row, int column) {
        Matcher name = NAME.matcher(table.text(row, column).toLowerCase(Locale.ROOT));
        if (!name.matches()) {
            throw table.bad(
                    row,
                    "component is '" + table.text(row, column)
                            + "'; give the axis along which the value was measured, such as x or y");
        }
        return name.group(1) == null ? Integer.parseInt(name.group(2)) : Keys.AXES.indexOf(name.group(1)) + 1;
    }

    public static String label(double component) {
        return Keys.AXES.get((int) component - 1);
    }
}
