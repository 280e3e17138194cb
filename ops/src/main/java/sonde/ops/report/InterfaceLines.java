package sonde.ops.report;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.engine.results.InterfaceSummary;
import sonde.inference.field.Axis;
import sonde.ops.chart.Figure;
import sonde.ops.chart.Panel;
import sonde.ops.chart.Scale;
import sonde.ops.chart.Style;

/** Draws the interfaces between layers: each one's median, within its 5–95% band. */
final class InterfaceLines {
    private static final Style BAND = Style.area("#e0218a", 0.35);
    private static final Style CASING = Style.line("#fff", 3.2);
    private static final Style MEDIAN = Style.line("#b0005f", 1.7);

    private InterfaceLines() {}

    static void addKeys(Figure figure, List<InterfaceSummary.Base> bases) {
        if (!bases.isEmpty()) {
            figure.key(bases.size() == 1 ? "base of " + bases.get(0).layer() : "interfaces", MEDIAN)
                    .key("5–95% of the depth", BAND);
        }
    }

    /** On a section. The end columns reach to its edges, and what lies beyond the field is drawn at its edge. */
    static void drawOnSection(Panel panel, List<InterfaceSummary.Base> bases, Axis across, Axis down) {
        int[] columns = IntStream.rangeClosed(-1, across.cells())
                .map(column -> Math.max(0, Math.min(column, across.cells() - 1)))
                .toArray();
        double[] along = Arrays.stream(columns).mapToDouble(across::centre).toArray();
        along[0] = across.from();
        along[along.length - 1] = across.to();
        for (InterfaceSummary.Base base : bases) {
            panel.band(along, within(down, base.q05(), columns), within(down, base.q95(), columns), BAND);
            Stream.of(CASING, MEDIAN).forEach(style -> panel.line(along, within(down, base.q50(), columns), style));
        }
    }

    /** Across a profile, from one end of its values to the other. */
    static void drawOnProfile(Panel panel, List<InterfaceSummary.Base> bases, Axis down, Scale values) {
        int[] twice = {0, 0};
        for (InterfaceSummary.Base base : bases) {
            panel.band(
                    within(down, new double[] {base.q05()[0], base.q95()[0]}, new int[] {0, 1}),
                    new double[] {values.low(), values.low()},
                    new double[] {values.high(), values.high()},
                    BAND);
            panel.line(within(down, base.q50(), twice), new double[] {values.low(), values.high()}, MEDIAN);
        }
    }

    private static double[] within(Axis down, double[] depths, int[] columns) {
        return Arrays.stream(columns)
                .mapToDouble(column -> Math.max(down.from(), Math.min(depths[column], down.to())))
                .toArray();
    }
}
