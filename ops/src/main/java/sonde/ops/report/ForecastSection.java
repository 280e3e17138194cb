package sonde.ops.report;

import java.util.Arrays;
import java.util.List;
import sonde.engine.results.ForecastDraws;
import sonde.inference.Figures;
import sonde.inference.diagnostics.Sample;
import sonde.ops.chart.Figure;
import sonde.ops.chart.Markup;
import sonde.ops.chart.Panel;
import sonde.ops.chart.Scale;
import sonde.ops.chart.Style;

/** Each forecast under the prior and under the posterior, as figures and as a table. */
final class ForecastSection {
    private static final int MAX_PANELS = 24;
    private static final Style POSTERIOR = Style.area(Style.BLUE, 0.55);
    private static final Style PRIOR = Style.area(Style.ORANGE, 0.4);
    private static final Style THRESHOLD = Style.line(Style.BLACK, 1.4).withDashes();

    /** The axis leaves out this share of the prior at each end, whose tails may be very long. */
    private static final double PRIOR_TAIL = 0.025;

    private ForecastSection() {}

    static void write(Markup out, List<ForecastDraws> forecasts) {
        if (forecasts.isEmpty()) {
            return;
        }
        out.element("h2", "Forecasts");
        Figure.write(
                out,
                "Forecasts, before and after the data",
                "They hold no noise. Where the two agree, the data say little of the forecast. Each is drawn to the same height.",
                layout -> {
                    Figure figure = new Figure("forecasts", layout, Math.min(Math.max(forecasts.size(), 2), 3), 240)
                            .key("posterior", POSTERIOR)
                            .key("prior", PRIOR);
                    if (forecasts.stream()
                            .anyMatch(each -> !Double.isNaN(each.forecast().threshold()))) {
                        figure.key("threshold", THRESHOLD);
                    }
                    forecasts.stream()
                            .filter(each -> each.posterior().length > 0)
                            .limit(MAX_PANELS)
                            .forEach(each -> panel(figure, each));
                    return figure;
                });
        out.open("div").set("class", "wide");
        out.table("numbers", "Forecast", "Under the", "Median", "5%", "95%", "Threshold", "Chance above", "Draws");
        for (ForecastDraws each : forecasts) {
            row(out, each, "prior", each.prior());
            row(out, each, "posterior", each.posterior());
        }
        out.close().close();
    }

    private static String label(ForecastDraws draws) {
        String units = draws.forecast().units();
        return draws.forecast().name() + (units.isEmpty() ? "" : " (" + units + ")");
    }

    private static void panel(Figure figure, ForecastDraws draws) {
        Sample prior = Sample.of(draws.prior());
        double threshold = draws.forecast().threshold();
        Scale scale = Scale.over(label(draws), draws.posterior(), new double[] {
                    prior.quantile(PRIOR_TAIL), prior.quantile(1 - PRIOR_TAIL), threshold
                })
                .logIfWide()
                .padded();
        Panel panel = figure.panel(draws.forecast().name()).withoutHeights(scale, Scale.between("density", 0, 1.08));
        panel.bars(0, heights(scale, draws.prior()), PRIOR);
        panel.bars(0, heights(scale, draws.posterior()), POSTERIOR);
        if (!Double.isNaN(threshold)) {
            panel.line(new double[] {threshold, threshold}, new double[] {0, 1.08}, THRESHOLD);
        }
    }

    /** A histogram whose tallest bar is 1. Narrow draws get narrow bins, and few draws get few. */
    private static double[] heights(Scale scale, double[] values) {
        Sample sample = Sample.of(values);
        double width = scale.share(sample.quantile(0.95)) - scale.share(sample.quantile(0.05));
        double[] shares = ParameterSection.histogram(
                scale,
                (int) Math.max(8, Math.min(Math.ceil(2 * Math.cbrt(values.length) / (width > 0 ? width : 1)), 160)),
                values);
        double tallest = Arrays.stream(shares).max().orElseThrow();
        return Arrays.stream(shares)
                .map(share -> share > 0 ? share / tallest : 0)
                .toArray();
    }

    private static void row(Markup out, ForecastDraws draws, String under, double[] values) {
        Sample sample = Sample.of(values);
        double above = draws.shareAbove(values);
        out.row(
                label(draws),
                under,
                NumberText.within(sample.quantile(0.5), sample.sd()),
                NumberText.within(sample.quantile(0.05), sample.sd()),
                NumberText.within(sample.quantile(0.95), sample.sd()),
                Double.isNaN(draws.forecast().threshold())
                        ? ""
                        : Figures.full(draws.forecast().threshold()),
                Double.isNaN(above) ? "" : Figures.percent(above),
                Figures.count(values.length));
    }
}
