package sonde.ops.report;

import java.util.List;
import sonde.formats.results.Column;

/** The columns of a result table, by name. */
record Columns(List<Column> columns, int rows) {
    double[] get(String name) {
        for (Column column : columns) {
            if (column.name().equals(name)) {
                double[] values = new double[rows];
                for (int row = 0; row < rows; row++) {
                    values[row] = column.values().applyAsDouble(row);
                }
                return values;
            }
        }
        throw new IllegalArgumentException("there is no column " + name);
    }

    static double[] pick(double[] values, int[] rows) {
        double[] picked = new double[rows.length];
        for (int i = 0; i < rows.length; i++) {
            picked[i] = values[rows[i]];
        }
        return picked;
    }

    /** Up to {@code limit} indices below {@code count}, evenly spread from the first to the last. */
    static int[] spread(int count, int limit) {
        int[] picked = new int[Math.min(count, limit)];
        for (int i = 1; i < picked.length; i++) {
            picked[i] = (int) ((long) i * (count - 1) / (picked.length - 1));
        }
        return picked;
    }
}
