package sonde.ops.report;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;
import sonde.engine.results.InterfaceSummary;
import sonde.engine.results.Results;
import sonde.formats.problem.Problem;
import sonde.formats.problem.ReportSection;
import sonde.inference.field.Axis;
import sonde.ops.chart.Figure;
import sonde.ops.chart.Layout;
import sonde.ops.chart.Markup;
import sonde.ops.chart.Panel;
import sonde.ops.chart.Scale;
import sonde.ops.chart.Style;

/** The field: a profile along one axis, or maps over more. */
final class FieldSection {
    private static final int DRAWS = 6;

    /** More points than this along a profile cannot be told apart. */
    private static final int MAX_POINTS = 600;

    private static final Style OUTER = Style.area("#d6e4f4", 1);
    private static final Style INNER = Style.area("#a3c2e6", 1);
    private static final Style MEDIAN = Style.line("#123f73", 2.2);
    private static final Style MAP = Style.line(Style.ORANGE, 1.6).withDashes();
    static final String MAP_MEANS = "MAP is the draw of highest posterior density.";
    static final String DRAWS_MEAN = "Each draw is one possible field; the median is smoother than they are.";

    private final Results results;
    private final Columns field;
    private final String property;
    private final String label;

    private FieldSection(Results results) {
        Problem problem = results.inversion().problem();
        this.results = results;
        this.field = new Columns(results.field(), problem.experiment().domain().count());
        this.property = problem.experiment().property();
        this.label = label(problem);
    }

    /** The property, with its units. */
    static String label(Problem problem) {
        String property = problem.experiment().property();
        return problem.units().isEmpty() ? property : property + " (" + problem.units() + ")";
    }

    /** With the name of a field or a data set, if it has one. */
    static String heading(String text, String name) {
        return name.isEmpty() ? text : text + ": " + name;
    }

    static void write(Markup out, Results results, ReportSection options, boolean withState) {
        out.element(
                "h2",
                heading(
                        results.inversion().target().priorOnly() ? "The field under the prior" : "The field",
                        results.inversion().problem().experiment().fieldName()));
        Maps.of(results.inversion(), options)
                .ifPresentOrElse(
                        maps -> new MapSection(results, maps, options).writeTo(out, withState),
                        () -> new FieldSection(results)
                                .profile(
                                        out,
                                        Collections.max(
                                                results.inversion()
                                                        .problem()
                                                        .experiment()
                                                        .grid()
                                                        .axes(),
                                                Comparator.comparingInt(Axis::cells))));
    }

    /** An axis of the grid from edge to edge. */
    static Scale scale(Axis axis) {
        boolean depth = axis.name().equals("z");
        return Scale.between(depth ? "depth z" : axis.name(), axis.from(), axis.to())
                .downwards(depth);
    }

    private void profile(Markup out, Axis axis) {
        // The end cells reach to the edges of the field.
        int[] shown = Columns.spread(axis.cells(), MAX_POINTS);
        int[] cells = new int[shown.length + 2];
        System.arraycopy(shown, 0, cells, 1, shown.length);
        cells[cells.length - 1] = axis.cells() - 1;
        double[] along = Arrays.stream(cells).mapToDouble(axis::centre).toArray();
        along[0] = axis.from();
        along[along.length - 1] = axis.to();

        double[][] draws = results.fieldsOf(results.draws().spread(0, DRAWS));
        List<double[]> all = new ArrayList<>(List.of(draws));
        all.addAll(List.of(field.get("q01"), field.get("q99"), field.get("map")));
        Scale values =
                Scale.over(label, all.toArray(new double[0][])).logIfWide().padded();
        Scale coordinate = scale(axis);
        List<InterfaceSummary.Base> bases = results.interfaces()
                .filter(layers -> layers.columns().count() == 1)
                .map(InterfaceSummary::bases)
                .orElse(List.of());
        Function<Layout, Figure> drawing = layout -> {
            Figure figure = new Figure(
                            "field", layout, 2, (coordinate.reversed() ? 520 : 380) - (layout == Layout.WIDE ? 0 : 100))
                    .key("median", MEDIAN)
                    .key("MAP", MAP)
                    .key("5–95%", INNER)
                    .key("1–99%", OUTER);
            Panel summary = figure.panel("Median, MAP and credible bands").along(coordinate, values);
            summary.band(along, at("q01", cells), at("q99", cells), OUTER);
            summary.band(along, at("q05", cells), at("q95", cells), INNER);
            InterfaceLines.addKeys(figure, bases);
            InterfaceLines.drawOnProfile(summary, bases, axis, values);
            summary.line(along, at("map", cells), MAP);
            summary.line(along, at("q50", cells), MEDIAN);
            Panel some = figure.panel("A few draws").along(coordinate, values);
            some.band(along, at("q01", cells), at("q99", cells), OUTER);
            for (int k = 0; k < draws.length; k++) {
                some.line(along, Columns.pick(draws[k], cells), Style.line(Style.series(k, DRAWS), 1.1));
            }
            return figure;
        };
        Figure.write(
                out,
                "The " + property + " along " + coordinate.name(),
                String.join(" ", "The bands hold for each cell separately.", MAP_MEANS, DRAWS_MEAN),
                drawing);
    }

    private double[] at(String column, int[] cells) {
        return Columns.pick(field.get(column), cells);
    }
}
