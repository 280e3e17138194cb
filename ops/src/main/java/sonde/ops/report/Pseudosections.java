package sonde.ops.report;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import sonde.formats.problem.DataSet;
import sonde.formats.problem.ReportSection;
import sonde.inference.Figures;
import sonde.inference.diagnostics.Sample;
import sonde.inference.field.Quadrupole;
import sonde.ops.chart.ColourMap;
import sonde.ops.chart.ColourScale;
import sonde.ops.chart.Figure;
import sonde.ops.chart.Layout;
import sonde.ops.chart.Markup;
import sonde.ops.chart.Panel;
import sonde.ops.chart.Scale;

/** Resistivity readings along a line, observed and predicted, each at its array's centre and median depth of investigation. */
final class Pseudosections {
    private static final List<String> ELECTRODES = List.of("a", "b", "m", "n");
    private static final int MAX_READINGS = 6000;
    private static final int BISECTIONS = 40;

    private final DataSet data;
    private final int[] rows;
    private final double[] centres;
    private final double[] depths;
    private final double[] observed;
    private final double[] predicted;
    private final ReportSection options;

    private Pseudosections(DataSet data, Fit fit, ReportSection options) {
        this.data = data;
        this.options = options;
        this.rows = Columns.spread(data.rows(), MAX_READINGS);
        this.centres = IntStream.of(rows)
                .mapToDouble(row -> (centre(row, 0) + centre(row, 2)) / 2)
                .toArray();
        this.depths = IntStream.of(rows)
                .mapToDouble(row -> medianDepth(nearness(row)))
                .toArray();
        this.observed = apparent(fit.observed());
        this.predicted = apparent(fit.predicted());
    }

    /** Nothing for other data, or where electrodes lie one above another, since a borehole's readings have no such depth. */
    static Optional<Pseudosections> of(DataSet data, Fit fit, ReportSection options) {
        if (!data.model().hasElectrodes()) {
            return Optional.empty();
        }
        List<List<Double>> places = IntStream.range(0, ELECTRODES.size())
                .boxed()
                .flatMap(electrode -> IntStream.range(0, data.rows())
                        .mapToObj(row -> List.of(place(data, electrode, "_x", row), place(data, electrode, "_z", row))))
                .distinct()
                .toList();
        boolean onALine = places.stream().map(place -> place.get(0)).distinct().count() == places.size();
        return onALine ? Optional.of(new Pseudosections(data, fit, options)) : Optional.empty();
    }

    /** NaN for an electrode at infinity. */
    private static double place(DataSet data, int electrode, String axis, int row) {
        String column = ELECTRODES.get(electrode) + axis;
        return data.isNumeric(column) ? data.column(column)[row] + 0.0 : Double.NaN;
    }

    /** Of the current electrodes, from 0, or of the potential ones, from 2. */
    private double centre(int row, int first) {
        return DoubleStream.of(place(data, first, "_x", row), place(data, first + 1, "_x", row))
                .filter(Double::isFinite)
                .average()
                .orElse(Double.NaN);
    }

    private Quadrupole.Nearness nearness(int row) {
        return (current, potential) -> 1
                / Math.hypot(
                        place(data, current, "_x", row) - place(data, potential, "_x", row),
                        place(data, current, "_z", row) - place(data, potential, "_z", row));
    }

    /**
     * The depth above which a half-space gives half of the reading (Edwards, "A modified pseudosection for resistivity and
     * IP"). Of a pair's 1/r, the ground below z gives 1/√(r² + 4z²). NaN if a half-space would give no voltage.
     */
    static double medianDepth(Quadrupole.Nearness nearness) {
        double whole = Quadrupole.geometricFactor(nearness);
        if (!Double.isFinite(whole)) {
            return Double.NaN;
        }
        DoubleUnaryOperator shareBelow = z -> whole
                / Quadrupole.geometricFactor(
                        (current, potential) -> 1 / Math.hypot(1 / nearness.of(current, potential), 2 * z));
        double shallow = 0;
        double deep = 1 / nearness.of(0, 2);
        while (shareBelow.applyAsDouble(deep) > 0.5) {
            deep *= 2;
        }
        for (int step = 0; step < BISECTIONS; step++) {
            double middle = (shallow + deep) / 2;
            if (shareBelow.applyAsDouble(middle) > 0.5) {
                shallow = middle;
            } else {
                deep = middle;
            }
        }
        return deep;
    }

    /** Resistances are turned into apparent resistivities. */
    private double[] apparent(double[] values) {
        boolean resistances = !data.model().observedColumn().equals("rhoa");
        return IntStream.of(rows)
                .mapToDouble(row -> resistances ? values[row] * factor(row) : values[row])
                .toArray();
    }

    private double factor(int row) {
        double stated = data.written("geometric_factor")[row];
        return Double.isNaN(stated) ? Quadrupole.geometricFactor(nearness(row)) : stated;
    }

    void writeTo(Markup out, String units) {
        double[] misfits = new double[rows.length];
        Arrays.setAll(misfits, i -> data.isFitted(rows[i]) ? 100 * (observed[i] / predicted[i] - 1) : Double.NaN);
        double reach = quantile(Arrays.stream(misfits).map(Math::abs), 0.98);
        Scale range = Scale.between(
                        "apparent resistivity" + (units.isEmpty() ? "" : " (" + units + ")"),
                        quantile(Arrays.stream(observed).filter(value -> value > 0), 0.01),
                        quantile(Arrays.stream(observed).filter(value -> value > 0), 0.99))
                .logIfPositive();
        ColourScale colours = new ColourScale(range, ColourMap.PROPERTY);
        ColourScale signed = new ColourScale(
                Scale.between("observed over predicted, less 1 (%)", -reach, reach), ColourMap.DIVERGING);
        Figure.write(
                out,
                "Pseudosections",
                "Each reading is drawn at its array's centre and median depth of investigation. These show the data, and not the ground."
                        + (rows.length < data.rows()
                                ? " An even spread of " + Figures.count(rows.length) + " readings is drawn."
                                : ""),
                layout -> {
                    Figure figure = new Figure("pseudosections", layout, 1, layout == Layout.WIDE ? 300 : 250);
                    panel(figure, "Observed", observed, colours);
                    panel(figure, "Predicted", predicted, colours);
                    panel(figure, "Misfit", misfits, signed);
                    return figure;
                });
    }

    private static double quantile(DoubleStream values, double probability) {
        return Sample.of(values.filter(Double::isFinite).toArray()).quantile(probability);
    }

    private void panel(Figure figure, String title, double[] values, ColourScale colours) {
        Panel.Box whole = figure.next(1).inner();
        Panel.Box area = new Panel.Box(whole.left(), whole.top(), whole.width(), whole.height() - ColourScale.BAR_ROOM);
        Panel panel = figure.panel(area, title)
                .axes(
                        Scale.over(options.withLengthUnits("x"), centres).padded(),
                        Scale.between(
                                        options.withLengthUnits("pseudo-depth"),
                                        0,
                                        1.08 * Scale.over("", depths).high())
                                .downwards(true));
        double diameter = 0.6 * Math.sqrt(area.width() * area.height() / rows.length);
        colours.drawDots(panel, centres, depths, values, Math.min(Math.max(diameter, 3), 16));
        colours.drawBar(figure, area);
    }
}
