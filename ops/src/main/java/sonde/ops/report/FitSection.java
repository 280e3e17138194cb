package sonde.ops.report;

import java.util.Arrays;
import java.util.stream.IntStream;
import sonde.engine.Results;
import sonde.formats.problem.DataSet;
import sonde.inference.Figures;

/** The data against their predictions, and the residuals. */
final class FitSection {
    private static final int MOST_ROWS = 1500;
    private static final int BINS = 28;
    private static final String SCORE = "residual / noise sd";

    private final DataSet data;
    private final Fit fit;
    private final int[] rows;
    private final Curves curves;
    private final String observed;

    private FitSection(DataSet data, Fit fit) {
        this.data = data;
        this.fit = fit;
        this.rows = IntStream.concat(Arrays.stream(Columns.spread(data.rows(), MOST_ROWS)), IntStream.of(fit.worst()))
                .filter(row -> row >= 0)
                .distinct()
                .toArray();
        this.curves = Curves.of(data, rows);
        this.observed = Curves.heading(data, data.model().observedColumn());
    }

    static void write(Markup out, Results results, Fit fit) {
        boolean priorOnly = results.inversion().posterior().priorOnly();
        FitSection section =
                new FitSection(results.inversion().problem().experiment().data(), fit);
        out.element("h2", priorOnly ? "What the prior predicts" : "Fit to the data");
        section.predictions(out, priorOnly);
        if (!priorOnly) {
            section.residuals(out);
        }
    }

    private void predictions(Markup out, boolean priorOnly) {
        Figure figure =
                new Figure("fit", 1, curves.axis().reversed() ? 440 : 380).dotKey("observed", Ink.area(Ink.GREY, 1));
        if (fit.coverage(false).count() > 0) {
            figure.dotKey("not fitted", Ink.line(Ink.GREY, 1));
        }
        if (curves.joined()) {
            figure.key("predicted", Ink.line(Ink.GREY, 1.2));
        }
        figure.key(priorOnly ? "5–95%, without noise" : "5–95%, noise included", Ink.area(Ink.GREY, 0.25));
        Scale values = Scale.over(observed, fit.observed(), fit.predicted(), fit.low(), fit.high());
        Panel panel = figure.panel(figure.next(1).inner(), "").along(curves.axis(), values.padded());
        for (int k = 0; k < curves.curves().size(); k++) {
            Curves.Curve curve = curves.curves().get(k);
            double[] along = Columns.pick(curves.places(), curve.rows());
            double[] low = Columns.pick(fit.low(), curve.rows());
            double[] high = Columns.pick(fit.high(), curve.rows());
            if (curves.joined()) {
                panel.band(along, low, high, Ink.area(colour(k), 0.25));
                panel.line(along, Columns.pick(fit.predicted(), curve.rows()), Ink.line(colour(k), 1.2));
            } else {
                double width = Math.min(Math.max(600.0 / rows.length, 1), 9);
                panel.ranges(along, low, high, Ink.line(colour(k), width).faded(0.25));
            }
        }
        dots(panel, curves.places(), fit.observed());
        keys(figure);
        figure.writeTo(
                out,
                "Data and predictions",
                (priorOnly
                                ? "The data were not used. If they lie outside the bands, the prior or the units are in doubt."
                                : "About nine in ten of the data should lie in their bands.")
                        + (rows.length < data.rows()
                                ? " An even spread of " + Figures.count(rows.length) + " of the "
                                        + Figures.count(data.rows()) + " rows is drawn."
                                : ""));
    }

    private void residuals(Markup out) {
        Scale seen = Scale.over(SCORE, fit.scores());
        double reach = Math.max(Math.max(-seen.low(), seen.high()), 3);
        Scale scores = Scale.between(SCORE, -reach, reach).padded();
        Figure figure = new Figure("residuals", 3, 300);
        Panel byPlace = figure.panel(figure.next(1).inner(), "By place").along(curves.axis(), scores);
        Panel bySize = figure.panel(
                1,
                "By prediction",
                Scale.over("predicted " + observed, fit.predicted()).padded(),
                scores);
        for (Panel panel : new Panel[] {byPlace, bySize}) {
            panel.level(0, Ink.line(Ink.GREY, 1));
            panel.level(-2, Ink.GUIDE);
            panel.level(2, Ink.GUIDE);
        }
        dots(byPlace, curves.places(), fit.scores());
        dots(bySize, fit.predicted(), fit.scores());
        distribution(figure, scores);
        keys(figure);
        int worst = fit.worst();
        figure.writeTo(
                out,
                "Residuals",
                "Observed less predicted, over the noise sd. They should show no pattern, and about 95% should lie"
                        + " between the dashed lines."
                        + (worst < 0
                                ? ""
                                : " The largest that was fitted is " + Figures.rounded(fit.scores()[worst], 3)
                                        + ", on line " + data.table().line(worst) + " of "
                                        + data.table().file() + "."));
    }

    private void distribution(Figure figure, Scale scores) {
        double[] fitted = IntStream.range(0, data.rows())
                .filter(row -> fit.fitted()[row])
                .mapToDouble(row -> fit.scores()[row])
                .toArray();
        double[] heights = ParameterSection.histogram(scores, BINS, fitted);
        double[] along = new double[4 * BINS + 1];
        double[] normal = new double[along.length];
        for (int i = 0; i < along.length; i++) {
            along[i] = scores.at(i / (along.length - 1.0));
            normal[i] =
                    Math.exp(-along[i] * along[i] / 2) / Math.sqrt(2 * Math.PI) * (scores.high() - scores.low()) / BINS;
        }
        Scale density = Scale.between(
                "density", 0, 1.08 * Math.min(Scale.over("", heights, normal).high(), 1));
        Panel panel = figure.panel(figure.next(1).inner(), "Against a standard normal")
                .withoutHeights(scores, density);
        panel.bars(0, heights, Ink.area(Ink.BLUE, 0.55));
        panel.line(along, normal, Ink.line(Ink.BLACK, 1.2));
    }

    private void dots(Panel panel, double[] along, double[] values) {
        for (int k = 0; k < curves.curves().size(); k++) {
            int[] members = curves.curves().get(k).rows();
            double[] places = Columns.pick(along, members);
            panel.dots(places, fit.where(true, values, members), Ink.area(colour(k), 0.9));
            panel.dots(places, fit.where(false, values, members), Ink.line(colour(k), 1));
        }
    }

    private void keys(Figure figure) {
        figure.newLegendLine();
        for (int k = 0; k < curves.curves().size(); k++) {
            String label = curves.curves().get(k).label();
            if (!label.isEmpty()) {
                figure.dotKey(label, Ink.area(colour(k), 1));
            }
        }
    }

    private String colour(int curve) {
        return Ink.series(curve, curves.curves().size());
    }
}
