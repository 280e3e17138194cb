package sonde.ops.report;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.engine.problem.Inversion;
import sonde.engine.results.Score;
import sonde.formats.problem.DataSet;
import sonde.formats.problem.Experiment;
import sonde.inference.field.Axis;
import sonde.ops.chart.Figure;
import sonde.ops.chart.Marker;
import sonde.ops.chart.Panel;
import sonde.ops.chart.Style;

/** Where on a map the sensors, the direct measurements and the boreholes are. */
record MapMarkers(Map<Marker, List<Point>> places, List<Borehole> boreholes) {
    static final MapMarkers NONE = new MapMarkers(Map.of(), List.of());

    /** More would hide the map. */
    private static final int MAX_MARKERS = 600;

    private static final int MAX_BOREHOLES = 12;
    private static final Style CASING = Style.line("#fff", 3.4);
    private static final Style BOREHOLE = Style.line(Style.BLACK, 1.6);

    record Point(double x, double y) {}

    /** From the ground to the deepest point in it. */
    record Borehole(double x, double top, double bottom) {}

    static MapMarkers of(Inversion inversion, Axis across, Axis up) {
        Experiment experiment = inversion.problem().experiment();
        double[][] centres = experiment.domain().cells().centres();
        int x = experiment.domain().axisNames().indexOf(across.name());
        int y = experiment.domain().axisNames().indexOf(up.name());
        Map<Marker, List<Point>> places = new EnumMap<>(Marker.class);
        places.put(Marker.RECEIVER, sensors(experiment.data(), across, up, false));
        places.put(Marker.SOURCE, sensors(experiment.data(), across, up, true));
        places.put(
                Marker.MEASUREMENT,
                Arrays.stream(Score.measurements(inversion).cells())
                        .mapToObj(cell -> new Point(centres[cell][x], centres[cell][y]))
                        .toList());
        DoubleUnaryOperator ground = place ->
                experiment.surface().map(surface -> surface.depthAt(place)).orElse(up.from());
        List<Borehole> boreholes = new ArrayList<>(
                up.name().equals("z")
                        ? boreholes(places.values().stream().flatMap(List::stream), ground, up.width())
                        : List.of());
        for (double[] point : inversion.problem().fieldPrior().drilledPoints()) {
            boreholes.add(new Borehole(point[x], ground.applyAsDouble(point[x]), Math.min(point[y], up.to())));
        }
        places.values().removeIf(points -> points.isEmpty() || points.size() > MAX_MARKERS);
        return new MapMarkers(places, boreholes);
    }

    /** The places in any pair of columns such as {@code receiver_x} and {@code receiver_z}. */
    private static List<Point> sensors(DataSet data, Axis across, Axis up, boolean sources) {
        return data.columns().keySet().stream()
                .filter(name -> name.matches("(.*_)?" + across.name()) && name.startsWith("source_") == sources)
                .map(name -> name.substring(0, name.length() - across.name().length()))
                .filter(prefix -> data.isNumeric(prefix + across.name()) && data.isNumeric(prefix + up.name()))
                .flatMap(prefix -> {
                    double[] x = data.column(prefix + across.name());
                    double[] y = data.column(prefix + up.name());
                    return IntStream.range(0, data.rows()).mapToObj(row -> new Point(x[row], y[row]));
                })
                .filter(point -> across.contains(point.x()) && !Double.isNaN(point.y()))
                .distinct()
                .toList();
    }

    /** Two or more points, one above another and more than a cell below the ground, are taken for a borehole. */
    private static List<Borehole> boreholes(Stream<Point> points, DoubleUnaryOperator ground, double cellHeight) {
        List<Borehole> found = points
                .distinct()
                .filter(point -> point.y() > ground.applyAsDouble(point.x()) + cellHeight)
                .collect(Collectors.groupingBy(Point::x, TreeMap::new, Collectors.summarizingDouble(Point::y)))
                .entrySet()
                .stream()
                .filter(column -> column.getValue().getCount() > 1)
                .map(column -> new Borehole(
                        column.getKey(),
                        ground.applyAsDouble(column.getKey()),
                        column.getValue().getMax()))
                .toList();
        return found.size() > MAX_BOREHOLES ? List.of() : found;
    }

    void addKeys(Figure figure) {
        places.keySet().forEach(marker -> figure.markerKey(label(marker), marker));
        if (!boreholes.isEmpty()) {
            figure.key("borehole", BOREHOLE);
        }
    }

    private String label(Marker marker) {
        return switch (marker) {
            case SOURCE -> "sources";
            case RECEIVER -> places.containsKey(Marker.SOURCE) ? "receivers" : "sensors";
            case MEASUREMENT -> "direct measurements";
        };
    }

    void drawOn(Panel panel) {
        for (Borehole hole : boreholes) {
            for (Style style : List.of(CASING, BOREHOLE)) {
                panel.line(new double[] {hole.x(), hole.x()}, new double[] {hole.top(), hole.bottom()}, style);
            }
        }
        places.forEach((marker, points) -> panel.markers(
                points.stream().mapToDouble(Point::x).toArray(),
                points.stream().mapToDouble(Point::y).toArray(),
                marker));
    }
}
