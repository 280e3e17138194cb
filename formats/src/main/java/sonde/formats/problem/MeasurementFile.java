package sonde.formats.problem;

import java.util.Arrays;
import java.util.List;
import java.util.OptionalInt;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.inference.Warning;
import sonde.inference.field.Axis;
import sonde.inference.field.Grid;
import sonde.inference.field.Transform;
import sonde.inference.prior.Measurements;

/** Reads {@code prior.measurements}: coordinates, the property's {@code value}, and perhaps the {@code sd} of the latent one. */
final class MeasurementFile {
    private static final String KEY = "prior.measurements";

    private final Experiment experiment;
    private final Transform transform;
    private final Points points;
    private final OptionalInt sdColumn;

    private record Reading(int row, int cell, double value, double sd) {}

    private MeasurementFile(Experiment experiment, Transform transform, Consumer<Warning> warnings) {
        this.experiment = experiment;
        this.transform = transform;
        this.points = Points.read(
                experiment.settings(),
                experiment.files(),
                KEY,
                Stream.concat(experiment.domain().axisNames().stream(), Stream.of("value"))
                        .toList(),
                warnings);
        this.sdColumn = ColumnChoices.optional(
                points.table(),
                DataSet.SD,
                points.columns(),
                experiment.settings().isSet(KEY + ColumnChoices.SUFFIX + ".sd"),
                warnings);
    }

    static Measurements read(Experiment experiment, Transform transform, Consumer<Warning> warnings) {
        if (!experiment.settings().isSet(KEY)) {
            return Measurements.NONE;
        }
        MeasurementFile file = new MeasurementFile(experiment, transform, warnings);
        List<Reading> merged = IntStream.range(0, file.points.table().rows())
                .mapToObj(file::reading)
                .collect(Collectors.toMap(Reading::cell, reading -> reading, file::merge, TreeMap::new))
                .values()
                .stream()
                .toList();
        return new Measurements(
                merged.stream().mapToInt(Reading::cell).toArray(),
                merged.stream().mapToDouble(Reading::value).toArray(),
                merged.stream().mapToDouble(Reading::sd).toArray());
    }

    private Reading reading(int row) {
        double[] numbers = points.numbers(row);
        double[] place = Arrays.copyOf(numbers, numbers.length - 1);
        int cell = experiment.domain().locate(place).orElseThrow(() -> points.bad(row, outside(place)));
        if (!experiment.active().test(cell)) {
            throw points.bad(row, "this measurement is in a cell above the ground; z is depth, positive down");
        }
        double value = numbers[place.length];
        if (!Double.isFinite(transform.toLatent(value))) {
            throw points.bad(row, PriorSection.outOfRange(value, experiment, transform));
        }
        double sd = sdColumn.isPresent() ? points.table().genuine(row, sdColumn.getAsInt()) : 0;
        if (!(sd >= 0)) {
            throw points.bad(
                    row, "sd is " + (Double.isNaN(sd) ? "missing" : "negative") + "; give 0 for an exact measurement");
        }
        return new Reading(row, cell, transform.toLatent(value), sd);
    }

    private String outside(double[] place) {
        for (int a = 0; a < place.length && experiment.domain() instanceof Grid grid; a++) {
            Axis axis = grid.axes().get(a);
            if (!axis.contains(place[a])) {
                return axis.outside(axis.name(), place[a]);
            }
        }
        return "this measurement is in no cell of the mesh";
    }

    /** A cell has one value, so its readings are weighed together. */
    private Reading merge(Reading first, Reading second) {
        double a = first.sd() * first.sd();
        double b = second.sd() * second.sd();
        if (a + b == 0 && first.value() != second.value()) {
            throw points.bad(
                    second.row(),
                    "this exact measurement is in the same cell as line "
                            + points.table().line(first.row())
                            + ", and has another value; correct one, or give them an sd column");
        }
        if (a == 0 || b == 0) {
            return a == 0 ? first : second;
        }
        return new Reading(
                first.row(),
                first.cell(),
                (b * first.value() + a * second.value()) / (a + b),
                Math.sqrt(a * b / (a + b)));
    }
}
