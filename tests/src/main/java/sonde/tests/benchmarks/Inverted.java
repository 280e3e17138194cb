package sonde.tests.benchmarks;

import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import sonde.engine.results.Results;
import sonde.formats.results.Column;
import sonde.inference.Figures;
import sonde.inference.diagnostics.Convergence;
import sonde.inference.field.Axis;
import sonde.ops.chart.Figure;
import sonde.ops.chart.Panel;
import sonde.ops.chart.Scale;
import sonde.ops.chart.Style;

/** A run of a synthetic case, beside the truth. */
record Inverted(Results results, double[] truth) {
    private static final Style BAND = Style.area("#a3c2e6", 1);
    private static final Style MEDIAN = Style.line("#123f73", 1.8);
    private static final Style TRUTH = Style.line(Style.BLACK, 1.2).withDashes();
    private static final int MAX_POINTS = 100;

    static Inverted of(Cases cases, String name, String... overrides) {
        Results results = cases.run(name, overrides);
        return new Inverted(results, Cases.truth(name, results.inversion()));
    }

    double[] field(String name) {
        Column column = results.field().stream()
                .filter(known -> known.name().equals(name))
                .findAny()
                .orElseThrow();
        return IntStream.range(0, truth.length).mapToDouble(column.values()).toArray();
    }

    Convergence convergence() {
        return results.snapshot().convergence();
    }

    String verdict() {
        return results.snapshot().converged()
                ? "yes"
                : "no (R-hat " + Figures.rhat(convergence().maxRhat()) + ")";
    }

    double distanceTo(double[] other, int cells) {
        return distance(field("q50"), other, cells);
    }

    /** The root mean square difference between the logs of two fields, in their first cells. */
    static double distance(double[] first, double[] second, int cells) {
        return Math.sqrt(IntStream.range(0, cells)
                .mapToDouble(i -> Math.pow(Math.log(first[i] / second[i]), 2))
                .average()
                .orElseThrow());
    }

    /** The share of the first cells whose truth is in the 5–95% band. */
    double covered(int cells) {
        double[] low = field("q05");
        double[] high = field("q95");
        return (double) IntStream.range(0, cells)
                        .filter(i -> truth[i] >= low[i] && truth[i] <= high[i])
                        .count()
                / cells;
    }

    String coverage(int cells) {
        return Math.round(100 * covered(cells)) + "%";
    }

    static Figure figure(int columns, double height) {
        return new Figure("fields", columns, height)
                .key("median", MEDIAN)
                .key("5–95%", BAND)
                .key("truth", TRUTH);
    }

    void draw(Figure figure, String title, Scale values) {
        Axis axis = results.inversion().problem().experiment().grid().axes().get(0);
        int stride = (axis.cells() + MAX_POINTS - 1) / MAX_POINTS;
        UnaryOperator<double[]> some = all -> IntStream.range(0, all.length / stride)
                .mapToDouble(i -> all[i * stride])
                .toArray();
        double[] along = some.apply(
                IntStream.range(0, axis.cells()).mapToDouble(axis::centre).toArray());
        Panel panel = figure.panel(title)
                .along(
                        Scale.between(axis.name(), axis.from(), axis.to())
                                .downwards(axis.name().equals("z")),
                        values);
        panel.band(along, some.apply(field("q05")), some.apply(field("q95")), BAND);
        panel.line(along, some.apply(field("q50")), MEDIAN);
        panel.line(along, some.apply(truth), TRUTH);
    }
}
