package sonde.ops.report;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import sonde.engine.Results;
import sonde.formats.problem.Problem;
import sonde.inference.field.Axis;
import sonde.inference.field.Grid;
import sonde.ops.chart.Figure;
import sonde.ops.chart.Ink;
import sonde.ops.chart.Markup;
import sonde.ops.chart.Panel;
import sonde.ops.chart.Ramp;
import sonde.ops.chart.Scale;

/** The field: a profile along one axis, or maps over more. */
final class FieldSection {
    private static final int DRAWS = 6;
    private static final int MAPPED_DRAWS = 4;
    /** More points than this along a profile cannot be told apart. */
    private static final int MOST_POINTS = 600;

    private static final Ink OUTER = Ink.area("#d6e4f4", 1);
    private static final Ink INNER = Ink.area("#a3c2e6", 1);
    private static final Ink MEDIAN = Ink.line("#123f73", 2.2);
    private static final Ink MAP = Ink.line(Ink.ORANGE, 1.6).withDashes();
    private static final String MAP_MEANS = "MAP is the draw of highest posterior density.";
    private static final String DRAWS_MEAN = "Each draw is one possible field; the median is smoother than they are.";

    private final Results results;
    private final Columns field;
    private final String property;
    private final String label;

    private FieldSection(Results results) {
        Problem problem = results.inversion().problem();
        this.results = results;
        this.field = new Columns(results.field(), problem.experiment().grid().count());
        this.property = problem.experiment().model().property();
        this.label = problem.units().isEmpty() ? property : property + " (" + problem.units() + ")";
    }

    static void write(Markup out, Results results) {
        Grid grid = results.inversion().problem().experiment().grid();
        List<Axis> axes = grid.axes().stream().filter(axis -> axis.cells() > 1).toList();
        out.element("h2", results.inversion().posterior().priorOnly() ? "The field under the prior" : "The field");
        if (axes.size() > 1) {
            new FieldSection(results).maps(out, new Maps(axes));
        } else {
            new FieldSection(results).profile(out, (axes.isEmpty() ? grid.axes() : axes).get(0));
        }
    }

    /** An axis of the grid from edge to edge. */
    static Scale scale(Axis axis) {
        boolean depth = axis.name().equals("z");
        return Scale.between(depth ? "depth z" : axis.name(), axis.from(), axis.to())
                .downwards(depth);
    }

    private void profile(Markup out, Axis axis) {
        // The end cells reach to the edges of the field.
        int[] shown = Columns.spread(axis.cells(), MOST_POINTS);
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
        Figure figure = new Figure("field", 2, coordinate.reversed() ? 520 : 380)
                .key("median", MEDIAN)
                .key("MAP", MAP)
                .key("5–95%", INNER)
                .key("1–99%", OUTER);
        Panel summary = figure.panel("Median, MAP and credible bands").along(coordinate, values);
        summary.band(along, at("q01", cells), at("q99", cells), OUTER);
        summary.band(along, at("q05", cells), at("q95", cells), INNER);
        summary.line(along, at("map", cells), MAP);
        summary.line(along, at("q50", cells), MEDIAN);
        Panel some = figure.panel("A few draws").along(coordinate, values);
        some.band(along, at("q01", cells), at("q99", cells), OUTER);
        for (int k = 0; k < draws.length; k++) {
            some.line(along, Columns.pick(draws[k], cells), Ink.line(Ink.series(k, DRAWS), 1.1));
        }
        figure.writeTo(
                out,
                "The " + property + " along " + coordinate.name(),
                String.join(" ", "The bands hold for each cell separately.", MAP_MEANS, DRAWS_MEAN));
    }

    private double[] at(String column, int[] cells) {
        return Columns.pick(field.get(column), cells);
    }

    private void maps(Markup out, Maps maps) {
        List<Maps.Layer> centre = layers(List.of("Median", "MAP"), field.get("q50"), field.get("map"));
        double[] sd = field.get("sd");
        centre.add(new Maps.Layer(
                "Standard deviation", sd, Scale.over("sd of " + label, sd).logIfWide(), Ramp.SPREAD));
        maps.figure("field", centre).writeTo(out, "The " + property, MAP_MEANS + maps.note());
        List<Maps.Layer> quantiles = layers(
                List.of("1%", "5%", "95%", "99%"),
                field.get("q01"),
                field.get("q05"),
                field.get("q95"),
                field.get("q99"));
        maps.figure("field-quantiles", quantiles)
                .writeTo(out, "Credible bounds", "The ends of each cell's 5–95% and 1–99% bands, on one colour scale.");
        double[][] draws = results.fieldsOf(results.draws().spread(0, MAPPED_DRAWS));
        maps.figure("field-draws", layers(List.of("Draw 1", "Draw 2", "Draw 3", "Draw 4"), draws))
                .writeTo(out, "A few draws", DRAWS_MEAN);
    }

    /** On one colour scale. */
    private List<Maps.Layer> layers(List<String> titles, double[]... values) {
        Scale scale = Scale.over(label, values).logIfWide();
        List<Maps.Layer> layers = new ArrayList<>();
        for (int i = 0; i < values.length; i++) {
            layers.add(new Maps.Layer(titles.get(i), values[i], scale, Ramp.PROPERTY));
        }
        return layers;
    }
}
