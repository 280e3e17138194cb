package sonde.ops.report;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import sonde.formats.problem.DataSet;
import sonde.ops.chart.Scale;

/**
 * The data sorted into curves, such as one for each shot: along the column of places that varies most, with a curve for
 * each value of the others. Data that form no such curves are taken by their row.
 *
 * @param places by row
 * @param joined whether neighbours on a curve may be joined by a line
 */
record Curves(Scale axis, double[] places, List<Curve> curves, boolean joined) {
    private static final int MAX_CURVES = 16;

    /** Some rows, in order along the axis. */
    record Curve(String label, int[] rows) {}

    static Curves of(DataSet data, int[] rows) {
        List<String> varying = new ArrayList<>();
        String along = "";
        int limit = 1;
        for (String name : data.model().placeColumns()) {
            int count = data.isNumeric(name) ? distinct(data.column(name), rows) : 0;
            if (count > 1) {
                varying.add(name);
            }
            if (count > limit) {
                limit = count;
                along = name;
            }
        }
        if (varying.remove(along)) {
            List<Curve> curves = split(data, rows, varying, data.column(along));
            if (curves.size() <= MAX_CURVES && 2 * curves.size() <= rows.length) {
                Scale axis = Scale.over(heading(data, along), data.column(along))
                        .downwards(along.equals("z") || along.endsWith("_z"));
                return new Curves(axis.padded(), data.column(along), curves, true);
            }
        }
        double[] numbers = new double[data.rows()];
        for (int row = 0; row < numbers.length; row++) {
            numbers[row] = row + 1;
        }
        List<Curve> groups = split(data, rows, List.of(), numbers);
        return new Curves(
                Scale.over("row of the data", numbers).padded(),
                numbers,
                groups.size() <= MAX_CURVES ? groups : List.of(new Curve("", rows)),
                false);
    }

    /** What the user's file calls one of the model's columns. */
    static String heading(DataSet data, String name) {
        Integer column = data.columns().get(name);
        List<String> names = data.table().names();
        return column == null || column >= names.size() || names.get(column).isEmpty() ? name : names.get(column);
    }

    private static int distinct(double[] values, int[] rows) {
        Set<Double> seen = new HashSet<>();
        for (int row : rows) {
            seen.add(values[row]);
        }
        return seen.size();
    }

    private static List<Curve> split(DataSet data, int[] rows, List<String> by, double[] places) {
        Map<List<Object>, List<Integer>> members = new LinkedHashMap<>();
        for (int row : rows) {
            List<Object> key = new ArrayList<>(List.of(data.group(row)));
            for (String name : by) {
                key.add(data.column(name)[row]);
            }
            members.computeIfAbsent(key, absent -> new ArrayList<>()).add(row);
        }
        List<Curve> curves = new ArrayList<>();
        for (List<Integer> curve : members.values()) {
            curve.sort(Comparator.comparingDouble(row -> places[row]));
            int[] sorted = new int[curve.size()];
            Arrays.setAll(sorted, curve::get);
            curves.add(new Curve(label(data, sorted[0], by), sorted));
        }
        return curves;
    }

    private static String label(DataSet data, int row, List<String> by) {
        List<String> parts = new ArrayList<>();
        if (!data.group(row).isEmpty()) {
            parts.add(data.group(row));
        }
        for (String name : by) {
            double[] column = data.column(name);
            Scale range = Scale.over(name, column);
            parts.add(heading(data, name) + " = " + NumberText.within(column[row], (range.high() - range.low()) / 10));
        }
        return String.join(", ", parts);
    }
}
