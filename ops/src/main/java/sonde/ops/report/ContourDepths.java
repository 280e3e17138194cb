package sonde.ops.report;

import java.io.IOException;
import java.io.Writer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.DoubleStream;
import sonde.inference.diagnostics.Sample;
import sonde.inference.field.Axis;
import sonde.inference.field.Grid;

/**
 * The depth at which the property first passes a value, down each column of a grid whose last axis is z. It is found in
 * each draw, since the contour of the median field says nothing of its own uncertainty.
 */
public record ContourDepths(Grid grid, IntPredicate active, double value, Crossing crossing) {
    /** Which way the property must go, downwards, as it passes the value. */
    public enum Crossing {
        ANY,
        RISING,
        FALLING
    }

    /** A row for each column of cells: its place, quantiles of z over the draws that pass the value, and their share. */
    public void write(Writer out, double[][] fields) throws IOException {
        List<Axis> across = grid.axes().subList(0, grid.axes().size() - 1);
        List<String> header = new ArrayList<>(across.stream().map(Axis::name).toList());
        header.addAll(List.of("q05", "q50", "q95", "share"));
        out.write(String.join(",", header) + "\n");
        for (int column = 0; column < columns(); column++) {
            int at = column;
            double[] depths = Arrays.stream(fields)
                    .mapToDouble(field -> depth(field, at))
                    .filter(Double::isFinite)
                    .toArray();
            List<String> row = new ArrayList<>();
            int rest = column;
            for (Axis axis : across) {
                row.add(Double.toString(axis.centre(rest % axis.cells())));
                rest /= axis.cells();
            }
            Sample sample = Sample.of(depths);
            DoubleStream.of(0.05, 0.5, 0.95)
                    .forEach(level -> row.add(depths.length == 0 ? "" : Double.toString(sample.quantile(level))));
            row.add(Double.toString((double) depths.length / fields.length));
            out.write(String.join(",", row) + "\n");
        }
    }

    private Axis down() {
        return grid.axes().get(grid.axes().size() - 1);
    }

    private int columns() {
        return grid.count() / down().cells();
    }

    /** Interpolated between the centres of two cells; NaN if the field never passes the value there. */
    double depth(double[] field, int column) {
        int stride = columns();
        for (int row = 0; row + 1 < down().cells(); row++) {
            double above = field[row * stride + column];
            double below = field[(row + 1) * stride + column];
            boolean rising = above < value && below >= value && crossing != Crossing.FALLING;
            boolean falling = above > value && below <= value && crossing != Crossing.RISING;
            if ((rising || falling) && active.test(row * stride + column)) {
                return down().centre(row) + down().width() * (value - above) / (below - above);
            }
        }
        return Double.NaN;
    }
}
