package sonde.ops.report;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Arrays;
import java.util.Optional;
import java.util.stream.IntStream;
import sonde.engine.results.Results;
import sonde.formats.problem.DataSet;
import sonde.formats.problem.ReportSection;
import sonde.inference.Figures;
import sonde.ops.chart.Figure;
import sonde.ops.chart.Layout;
import sonde.ops.chart.Markup;
import sonde.ops.chart.Panel;
import sonde.ops.chart.Scale;
import sonde.ops.chart.Style;

/** The data against their predictions, and the residuals. */
final class FitSection {
    private static final int MAX_ROWS = 1500;
    /** More curves than this hide each other, as do any two with the wide bands of a prior, and get a panel each. */
    private static final int MAX_TOGETHER = 6;

    private static final int CURVE_POINTS = 300;

    private final DataSet data;
    private final Fit fit;
    private final int[] rows;
    private final Curves curves;
    private final String observed;

    private FitSection(DataSet data, Fit fit) {
        this.data = data;
        this.fit = fit;
        this.rows = IntStream.concat(Arrays.stream(Columns.spread(data.rows(), MAX_ROWS)), IntStream.of(fit.worst()))
                .filter(row -> row >= 0)
                .distinct()
                .toArray();
        this.curves = Curves.of(data, rows);
        this.observed = Curves.heading(data, data.model().observedColumn());
    }

    static void write(Markup out, Results results, Fit fit, ReportSection options) {
        boolean priorOnly = results.inversion().target().priorOnly();
        FitSection section =
                new FitSection(results.inversion().problem().experiment().data(), fit);
        out.element(
                "h2",
                FieldSection.heading(
                        priorOnly ? "What the prior predicts" : "Fit to the data",
                        results.inversion().problem().experiment().dataName()));
        Optional<ShotSection> shots = ShotSection.of(section.data, fit, options)
                .filter(any -> results.inversion()
                                .problem()
                                .experiment()
                                .domain()
                                .axisNames()
                                .size()
                        > 1);
        shots.ifPresent(survey -> survey.writeCurves(out));
        Pseudosections.of(section.data, fit, options)
                .ifPresent(
                        line -> line.writeTo(out, results.inversion().problem().units()));
        section.predictions(out, priorOnly);
        boolean sampledState = results.inversion().layout().stateRows() > 0;
        if (sampledState) {
            out.element(
                    "p", "Each drawn field is solved again here. The sampled state itself passes through the data.");
        }
        if (!priorOnly && !(sampledState && results.draws().count() == 1)) {
            section.residuals(
                    out, sampledState ? "predictive sd" : fit.shape().isGaussian() ? "noise sd" : "noise scale");
            shots.ifPresent(survey -> survey.writeResiduals(out));
        }
    }

    /** A table of the summary's misfits, if there are several. */
    static void writeMisfits(Markup out, JsonNode misfits) {
        if (misfits.size() > 1) {
            out.element("h2", "Misfit by data set and group");
            out.table("numbers", "Data set", "Group", "Fitted", "RMS misfit");
            misfits.forEach(misfit -> out.row(
                    misfit.path("dataset").asText(),
                    misfit.path("group").asText(),
                    Figures.count(misfit.path("observations").asLong()),
                    Figures.rounded(misfit.path("rms").asDouble(Double.NaN), 3)));
            out.close();
        }
    }

    private void predictions(Markup out, boolean priorOnly) {
        Figure.write(
                out,
                "Data and predictions",
                (priorOnly
                                ? "The data were not used. If they lie outside the bands, the prior or the units are in doubt."
                                : "About nine in ten of the data should lie in their bands.")
                        + (rows.length < data.rows()
                                ? " An even spread of " + Figures.count(rows.length) + " of the "
                                        + Figures.count(data.rows()) + " rows is drawn."
                                : ""),
                layout -> drawPredictions(layout, priorOnly));
    }

    private Figure drawPredictions(Layout layout, boolean priorOnly) {
        int count = curves.curves().size();
        boolean apart = curves.joined() && count > (priorOnly ? 1 : MAX_TOGETHER);
        Figure figure = apart
                ? new Figure("fit", layout, count <= MAX_TOGETHER ? Math.min(count, 3) : 4, 220)
                : new Figure("fit", layout, 1, curves.axis().reversed() ? 440 : 380);
        figure.dotKey("observed", Style.area(Style.GREY, 1));
        if (fit.coverage(false).count() > 0) {
            figure.dotKey("not fitted", Style.line(Style.GREY, 1));
        }
        if (curves.joined()) {
            figure.key("predicted", Style.line(Style.GREY, 1.2));
        }
        figure.key(priorOnly ? "5–95%, without noise" : "5–95%, noise included", Style.area(Style.GREY, 0.25));
        Scale values = Scale.over(observed, fit.observed(), fit.predicted(), fit.low(), fit.high())
                .padded();
        if (apart) {
            for (int k = 0; k < count; k++) {
                curve(figure.panel(curves.curves().get(k).label()).along(curves.axis(), values), k);
            }
        } else {
            Panel panel = figure.panel("").along(curves.axis(), values);
            for (int k = 0; k < count; k++) {
                curve(panel, k);
            }
            keys(figure);
        }
        return figure;
    }

    private void curve(Panel panel, int k) {
        int[] members = curves.curves().get(k).rows();
        double[] along = Columns.pick(curves.places(), members);
        double[] low = Columns.pick(fit.low(), members);
        double[] high = Columns.pick(fit.high(), members);
        if (curves.joined()) {
            panel.band(along, low, high, Style.area(colour(k), 0.25));
            panel.line(along, Columns.pick(fit.predicted(), members), Style.line(colour(k), 1.2));
        } else {
            double width = Math.min(Math.max(600.0 / rows.length, 1), 9);
            panel.ranges(along, low, high, Style.line(colour(k), width).faded(0.25));
        }
        dots(panel, k, curves.places(), fit.observed());
    }

    private void residuals(Markup out, String unit) {
        int worst = fit.worst();
        Figure.write(
                out,
                "Residuals",
                "Observed less predicted, over the " + unit + ". They should show no pattern, and about 95% should lie"
                        + " between the dashed lines."
                        + (worst < 0
                                ? ""
                                : " The largest that was fitted is " + Figures.rounded(fit.scores()[worst], 3)
                                        + ", on line " + data.table().line(worst) + " of "
                                        + data.table().file().replaceFirst("(?s).*[/\\\\]", "") + "."),
                layout -> drawResiduals(layout, unit));
    }

    private Figure drawResiduals(Layout layout, String unit) {
        String score = "residual / " + unit;
        Scale seen = Scale.over(score, fit.scores());
        double reach =
                Math.max(Math.max(-seen.low(), seen.high()), 1.5 * fit.shape().quantile(0.975));
        Scale scores = Scale.between(score, -reach, reach).padded();
        Figure figure = new Figure("residuals", layout, 3, 300);
        Panel byPlace = figure.panel("By place").along(curves.axis(), scores);
        Panel bySize = figure.panel(
                1,
                "By prediction",
                Scale.over("predicted " + observed, fit.predicted()).padded(),
                scores);
        for (Panel panel : new Panel[] {byPlace, bySize}) {
            panel.level(0, Style.line(Style.GREY, 1));
            panel.level(fit.shape().quantile(0.025), Style.GUIDE);
            panel.level(fit.shape().quantile(0.975), Style.GUIDE);
        }
        for (int k = 0; k < curves.curves().size(); k++) {
            dots(byPlace, k, curves.places(), fit.scores());
            dots(bySize, k, fit.predicted(), fit.scores());
        }
        distribution(figure, scores);
        keys(figure);
        return figure;
    }

    private void distribution(Figure figure, Scale scores) {
        double[] fitted = IntStream.range(0, data.rows())
                .filter(row -> fit.fitted()[row])
                .mapToDouble(row -> fit.scores()[row])
                .toArray();
        int bins = (int) Math.min(Math.max(2 * Math.sqrt(fitted.length), 8), 40);
        double[] heights = ParameterSection.histogram(scores, bins, fitted);
        double[] along = new double[CURVE_POINTS];
        double[] expected = new double[along.length];
        for (int i = 0; i < along.length; i++) {
            double from = fit.shape().quantile((i + 0.25) / along.length);
            double to = fit.shape().quantile((i + 0.75) / along.length);
            along[i] = (from + to) / 2;
            expected[i] = scores.share(along[i]) < 0 || scores.share(along[i]) > 1
                    ? Double.NaN
                    : 0.5 / along.length / (to - from) * (scores.high() - scores.low()) / bins;
        }
        Scale density = Scale.between(
                "density", 0, 1.08 * Math.min(Scale.over("", heights, expected).high(), 1));
        Panel panel = figure.panel(fit.shape().isGaussian() ? "Against a standard normal" : "Against the Student-t")
                .withoutHeights(scores, density);
        panel.bars(0, heights, Style.area(Style.BLUE, 0.55));
        panel.line(along, expected, Style.line(Style.BLACK, 1.2));
    }

    private void dots(Panel panel, int k, double[] along, double[] values) {
        int[] members = curves.curves().get(k).rows();
        double[] places = Columns.pick(along, members);
        panel.dots(places, fit.where(true, values, members), Style.area(colour(k), 0.9));
        panel.dots(places, fit.where(false, values, members), Style.line(colour(k), 1));
    }

    private void keys(Figure figure) {
        figure.newLegendLine();
        for (int k = 0; k < curves.curves().size(); k++) {
            String label = curves.curves().get(k).label();
            if (!label.isEmpty()) {
                figure.dotKey(label, Style.area(colour(k), 1));
            }
        }
    }

    private String colour(int curve) {
        return Style.series(curve, curves.curves().size());
    }
}
