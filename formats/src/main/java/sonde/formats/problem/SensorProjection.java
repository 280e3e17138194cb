package sonde.formats.problem;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import sonde.inference.Warning;
import sonde.inference.field.Axis;
import sonde.inference.field.Domain;
import sonde.inference.field.Grid;

/**
 * Sensors that have a y, put into a section.
 *
 * @param columns their x along the line, and their y, which is now 0
 */
record SensorProjection(SurveyLine line, Map<String, double[]> columns, Optional<Warning> warning) {
    /** Nothing if the data have no y, or the field is no section. New places keep the line of the problem's own. */
    static Optional<SensorProjection> of(DataSet data, Domain domain, Optional<SurveyLine> known) {
        List<String> ys = data.model().mapColumns().stream().filter(data::has).toList();
        if (ys.isEmpty()
                || !(domain instanceof Grid grid)
                || !domain.axisNames().equals(List.of("x", "z"))) {
            return Optional.empty();
        }
        Axis across = grid.axes().get(0);
        String file = data.table().file();
        List<double[]> sensors = ys.stream()
                .flatMap(y -> IntStream.range(0, data.rows()).mapToObj(row -> place(data, y, row)))
                .filter(point -> !Double.isNaN(point[0]))
                .map(point -> List.of(point[0], point[1]))
                .distinct()
                .map(point -> new double[] {point.get(0), point.get(1)})
                .toList();
        SurveyLine line = known.orElseGet(() -> SurveyLine.through(sensors, across, file));
        line.requireNear(sensors, file);
        Map<String, double[]> columns = new HashMap<>();
        for (String y : ys) {
            columns.put(
                    ModelSchema.sibling(y, "x"),
                    IntStream.range(0, data.rows())
                            .mapToDouble(row -> line.position(place(data, y, row), across))
                            .toArray());
            columns.put(y, new double[data.rows()]);
        }
        return Optional.of(new SensorProjection(
                line,
                columns,
                Optional.of(line.describe(sensors))
                        .filter(done -> !done.isEmpty())
                        .map(done -> new Warning("sensors_projected", file + ": " + done))));
    }

    private static double[] place(DataSet data, String y, int row) {
        return new double[] {data.written(ModelSchema.sibling(y, "x"))[row], data.written(y)[row]};
    }
}
