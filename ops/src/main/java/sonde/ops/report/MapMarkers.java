package sonde.ops.report;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.engine.Inversion;
import sonde.engine.Score;
import sonde.formats.problem.DataSet;
import sonde.formats.problem.Experiment;
import sonde.ops.chart.Figure;
import sonde.ops.chart.Panel;
import sonde.ops.chart.Style;

/** Where on a map the data and the direct measurements were taken, each as its two coordinates. */
record MapMarkers(List<List<Double>> sensors, List<List<Double>> measured) {
    static final MapMarkers NONE = new MapMarkers(List.of(), List.of());
    /** More would hide the map. */
    private static final int MAX_MARKS = 600;

    private static final Style SENSOR = Style.area(Style.BLACK, 0.8);
    private static final Style MEASURED = Style.line("#0072b2", 1.3);

    static MapMarkers of(Inversion inversion, String across, String up) {
        Experiment experiment = inversion.problem().experiment();
        DataSet data = experiment.data();
        List<List<Double>> sensors = Stream.of("", "source_", "receiver_")
                .filter(prefix -> data.isNumeric(prefix + across) && data.isNumeric(prefix + up))
                .flatMap(prefix -> IntStream.range(0, data.rows())
                        .mapToObj(row -> List.of(data.column(prefix + across)[row], data.column(prefix + up)[row])))
                .distinct()
                .toList();
        double[][] centres = experiment.domain().cells().centres();
        List<String> names = experiment.domain().axisNames();
        List<List<Double>> measured = Arrays.stream(
                        Score.measurements(inversion).cells())
                .mapToObj(cell -> List.of(centres[cell][names.indexOf(across)], centres[cell][names.indexOf(up)]))
                .toList();
        return new MapMarkers(
                sensors.size() > MAX_MARKS ? List.of() : sensors, measured.size() > MAX_MARKS ? List.of() : measured);
    }

    void addKeys(Figure figure) {
        if (!sensors.isEmpty()) {
            figure.dotKey("places of the data", SENSOR);
        }
        if (!measured.isEmpty()) {
            figure.dotKey("direct measurements", MEASURED);
        }
    }

    void drawOn(Panel panel) {
        panel.dots(coordinate(sensors, 0), coordinate(sensors, 1), SENSOR, 2.6);
        panel.dots(coordinate(measured, 0), coordinate(measured, 1), MEASURED);
    }

    private static double[] coordinate(List<List<Double>> places, int axis) {
        return places.stream().mapToDouble(place -> place.get(axis)).toArray();
    }
}
