package sonde.ops.report;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import sonde.formats.problem.DataSet;
import sonde.formats.problem.ReportSection;
import sonde.inference.Figures;
import sonde.inference.diagnostics.Sample;
import sonde.ops.chart.ColourMap;
import sonde.ops.chart.ColourScale;
import sonde.ops.chart.Figure;
import sonde.ops.chart.Layout;
import sonde.ops.chart.Marker;
import sonde.ops.chart.Markup;
import sonde.ops.chart.Panel;
import sonde.ops.chart.Scale;
import sonde.ops.chart.Style;

/** For a survey of several shots: time–distance curves, and the residuals by shot and geophone. */
final class ShotSection {
    private static final int MAX_CURVES = 16;
    private static final int MAX_POINTS_PER_CURVE = 250;
    private static final int MAX_DOTS = 12_000;

    private final DataSet data;
    private final Fit fit;
    private final Position source;
    private final Position receiver;
    /** The rows of each shot, by the geophones' positions, and the shots by their own. */
    private final List<int[]> shots;

    private final String observed;

    /** The coordinate along which the sources, or the receivers, are most spread out. */
    private record Position(String axis, double[] values, Scale scale) {
        static Position of(DataSet data, String role, String name, ReportSection options) {
            String axis = spacings(data.column(role + "_z")) > spacings(data.column(role + "_x")) ? "z" : "x";
            double[] values = data.column(role + "_" + axis);
            String label = options.withLengthUnits(name + (axis.equals("z") ? " depth z" : " x"));
            return new Position(
                    axis,
                    values,
                    Scale.over(label, values).downwards(axis.equals("z")).padded());
        }

        /** Two boreholes may be further apart than they are deep, so this counts the steps between distinct values. */
        private static long spacings(double[] values) {
            return Arrays.stream(values).distinct().count() - 1;
        }
    }

    private ShotSection(DataSet data, Fit fit, ReportSection options) {
        this.data = data;
        this.fit = fit;
        this.source = Position.of(data, "source", "shot", options);
        this.receiver = Position.of(data, "receiver", "geophone", options);
        this.observed = Curves.heading(data, data.model().observedColumn())
                + (options.timeUnits().isEmpty() ? "" : " (" + options.timeUnits() + ")");
        double[] x = data.column("source_x");
        double[] z = data.column("source_z");
        this.shots = IntStream.range(0, data.rows())
                .boxed()
                .sorted(Comparator.comparingDouble(row -> receiver.values()[row]))
                .collect(Collectors.groupingBy(row -> List.of(x[row], z[row])))
                .values()
                .stream()
                .map(rows -> rows.stream().mapToInt(Integer::intValue).toArray())
                .sorted(Comparator.<int[]>comparingDouble(rows -> x[rows[0]]).thenComparingDouble(rows -> z[rows[0]]))
                .toList();
    }

    /** Nothing unless the data have sources and receivers in a section, and each shot was recorded at several. */
    static Optional<ShotSection> of(DataSet data, Fit fit, ReportSection options) {
        return List.of("source_x", "source_z", "receiver_x", "receiver_z").stream()
                        .allMatch(data::isNumeric)
                ? Optional.of(new ShotSection(data, fit, options))
                        .filter(section -> section.shots.size() > 1 && 2 * section.shots.size() <= data.rows())
                : Optional.empty();
    }

    void writeCurves(Markup out) {
        Figure.write(
                out,
                "Time–distance curves",
                "Each shot has a colour of its own" + (isSurfaceLine() ? ", and a star at its place." : ".")
                        + (shots.size() > MAX_CURVES
                                ? " An even spread of " + MAX_CURVES + " of the " + shots.size() + " shots is drawn."
                                : ""),
                this::curves);
    }

    private boolean isSurfaceLine() {
        return source.axis().equals("x") && receiver.axis().equals("x");
    }

    private Figure curves(Layout layout) {
        Figure figure = new Figure("time-distance", layout, 1, layout == Layout.WIDE ? 440 : 360)
                .dotKey("picked", Style.area(Style.GREY, 1));
        if (fit.coverage(false).count() > 0) {
            figure.dotKey("not fitted", Style.line(Style.GREY, 1));
        }
        figure.key("predicted", Style.line(Style.GREY, 1.2));
        boolean surface = isSurfaceLine();
        Panel panel = figure.panel("")
                .along(
                        surface
                                ? Scale.over(receiver.scale().name(), receiver.values(), source.values())
                                        .padded()
                                : receiver.scale(),
                        Scale.over(observed, fit.observed(), fit.predicted(), new double[surface ? 1 : 0])
                                .padded());
        int[] drawn = Columns.spread(shots.size(), MAX_CURVES);
        for (int k = 0; k < drawn.length; k++) {
            int[] all = shots.get(drawn[k]);
            int[] rows = Arrays.stream(Columns.spread(all.length, MAX_POINTS_PER_CURVE))
                    .map(i -> all[i])
                    .toArray();
            String colour = Style.cycled(k);
            // A line is not drawn across the shot, nor from one borehole to another.
            double[] x = data.column("receiver_x");
            double shotX = data.column("source_x")[rows[0]];
            for (boolean left : new boolean[] {true, false}) {
                int[] branch = Arrays.stream(rows)
                        .filter(row -> left ? x[row] <= shotX : x[row] >= shotX)
                        .toArray();
                panel.line(
                        Columns.pick(receiver.values(), branch),
                        Columns.pick(fit.predicted(), branch),
                        Style.line(colour, 1.2));
            }
            double[] places = Columns.pick(receiver.values(), rows);
            panel.dots(places, fit.where(true, fit.observed(), rows), Style.area(colour, 0.9), 4);
            panel.dots(places, fit.where(false, fit.observed(), rows), Style.line(colour, 1));
            if (surface) {
                panel.markers(new double[] {shotX}, new double[1], Marker.SOURCE, colour);
            }
        }
        return figure;
    }

    void writeResiduals(Markup out) {
        double[] residuals = new double[data.rows()];
        Arrays.setAll(residuals, row -> fit.fitted()[row] ? fit.observed()[row] - fit.predicted()[row] : Double.NaN);
        double[] sizes =
                Arrays.stream(residuals).filter(Double::isFinite).map(Math::abs).toArray();
        if (sizes.length == 0) {
            return;
        }
        double reach = Sample.of(sizes).quantile(0.98);
        Scale range = Scale.between("picked − predicted " + observed, -reach, reach);
        Figure.write(
                out,
                "Residuals by shot and geophone",
                "A stripe of one colour, or a mean far from zero, points to a late trigger or a misplaced geophone."
                        + (data.rows() > MAX_DOTS
                                ? " An even spread of " + Figures.count(MAX_DOTS) + " picks is drawn."
                                : ""),
                layout -> residuals(layout, residuals, new ColourScale(range, ColourMap.DIVERGING)));
    }

    private Figure residuals(Layout layout, double[] residuals, ColourScale colours) {
        Figure figure = new Figure("residuals-by-shot", layout, 4, 340);
        Panel.Box whole = figure.next(2).inner();
        Panel.Box area = new Panel.Box(whole.left(), whole.top(), whole.width(), whole.height() - ColourScale.BAR_ROOM);
        Panel matrix = figure.panel(area, "Each pick").axes(receiver.scale().downwards(false), source.scale());
        int[] rows = Columns.spread(data.rows(), MAX_DOTS);
        double room = Math.min(
                area.width() / (Position.spacings(receiver.values()) + 1.0), area.height() / (shots.size() + 1.0));
        colours.drawDots(
                matrix,
                Columns.pick(receiver.values(), rows),
                Columns.pick(source.values(), rows),
                Columns.pick(residuals, rows),
                Math.min(Math.max(room, 4), 11));
        colours.drawBar(figure, area);
        means(figure, "Mean by shot", source, residuals, colours.scale());
        means(figure, "Mean by geophone", receiver, residuals, colours.scale());
        return figure;
    }

    private static void means(Figure figure, String title, Position position, double[] residuals, Scale range) {
        Map<Double, Double> means = IntStream.range(0, residuals.length)
                .filter(row -> Double.isFinite(residuals[row]))
                .boxed()
                .collect(Collectors.groupingBy(
                        row -> position.values()[row],
                        TreeMap::new,
                        Collectors.averagingDouble(row -> residuals[row])));
        double[] values =
                means.values().stream().mapToDouble(Double::doubleValue).toArray();
        Panel panel = figure.panel(title)
                .along(
                        position.scale(),
                        Scale.over("mean residual", values, new double[] {range.low() / 2, range.high() / 2})
                                .padded());
        panel.level(0, Style.GUIDE);
        panel.dots(
                means.keySet().stream().mapToDouble(Double::doubleValue).toArray(), values, Style.area(Style.BLUE, 1));
    }
}
