package sonde.formats.problem;

import java.util.ArrayList;
import java.util.List;
import java.util.OptionalInt;
import java.util.function.Consumer;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.formats.InputException;
import sonde.formats.table.Table;
import sonde.inference.Warning;
import sonde.inference.field.Axis;
import sonde.inference.field.Grid;
import sonde.inference.field.Interpolation;
import sonde.inference.prior.DrilledDepths;
import sonde.inference.prior.LayeredField;

/** Reads {@code prior.boreholes}: where each is, the {@code layer} whose base it met, that base's {@code depth} or {@code z}, and its {@code sd}. */
final class BoreholeFile {
    static final String KEY = "prior.boreholes";
    private static final String LAYER = "layer";
    private static final String DEPTH = "depth";

    /** Without an sd, a depth is known to this share of a cell's height. */
    private static final double USUAL_SD = 0.25;

    /**
     * One row.
     *
     * @param point in the field
     */
    record Entry(DrilledDepths.Pick pick, double[] point) {}

    private BoreholeFile() {}

    /** Takes the depth coordinate of the ground over a column. */
    static List<Entry> read(
            Experiment experiment, List<String> layers, ToDoubleFunction<double[]> ground, Consumer<Warning> warnings) {
        if (!experiment.settings().isSet(KEY)) {
            return List.of();
        }
        Grid columns = LayeredField.columnsOf(experiment.grid());
        Axis down = experiment.grid().axes().get(columns.axes().size());
        Table table = ColumnChoices.read(
                experiment.settings(),
                experiment.files(),
                KEY,
                Stream.concat(experiment.domain().axisNames().stream(), Stream.of(LAYER, DEPTH, DataSet.SD))
                        .toList(),
                warnings);
        boolean belowGround =
                table.find(DEPTH).isPresent() || table.find(down.name()).isEmpty();
        int[] places =
                table.require(Stream.concat(columns.axisNames().stream(), Stream.of(belowGround ? DEPTH : down.name()))
                        .toList());
        if (table.rows() == 0) {
            throw new InputException(table.file(), table.headerLine(), "no rows follow this line");
        }
        List<Entry> entries = new ArrayList<>();
        for (int row = 0; row < table.rows(); row++) {
            double[] point = table.present(row, places);
            int last = point.length - 1;
            for (int a = 0; a < last; a++) {
                Axis axis = columns.axes().get(a);
                if (!axis.contains(point[a])) {
                    throw table.bad(row, axis.outside(axis.name(), point[a]));
                }
            }
            double depth = belowGround ? point[last] : point[last] - ground.applyAsDouble(point);
            if (!(depth > 0)) {
                throw table.bad(row, "this base is not below the ground; depth and z are positive down");
            }
            point[last] = ground.applyAsDouble(point) + depth;
            entries.add(new Entry(
                    new DrilledDepths.Pick(
                            Interpolation.at(columns, point), layer(table, row, layers), depth, sd(table, row, down)),
                    point));
        }
        return entries;
    }

    /** With one interface the column may be left out. */
    private static int layer(Table table, int row, List<String> layers) {
        List<String> upper = layers.subList(0, layers.size() - 1);
        if (upper.size() == 1 && table.find(LAYER).isEmpty()) {
            return 0;
        }
        String name = table.text(row, table.require(List.of(LAYER))[0]);
        return IntStream.range(0, upper.size())
                .filter(k -> upper.contains(name)
                        ? upper.get(k).equals(name)
                        : upper.get(k).equalsIgnoreCase(name))
                .findFirst()
                .orElseThrow(() -> table.bad(
                        row,
                        "layer is '" + name + "'; name the layer whose base this is, one of "
                                + String.join(", ", upper)));
    }

    private static double sd(Table table, int row, Axis down) {
        OptionalInt column = table.find(DataSet.SD);
        double sd = column.isPresent() ? table.genuine(row, column.getAsInt()) : USUAL_SD * down.width();
        if (!(sd > 0)) {
            throw table.bad(row, "sd must be a positive number, in the units of the depth");
        }
        return sd;
    }
}
