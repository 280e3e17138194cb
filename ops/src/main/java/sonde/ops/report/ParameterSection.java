package sonde.ops.report;

import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import sonde.engine.results.Results;
import sonde.inference.Figures;
import sonde.inference.diagnostics.Marginal;
import sonde.inference.diagnostics.Sample;
import sonde.inference.distribution.Distribution;
import sonde.ops.chart.Figure;
import sonde.ops.chart.Layout;
import sonde.ops.chart.Markup;
import sonde.ops.chart.Panel;
import sonde.ops.chart.Scale;
import sonde.ops.chart.Style;

/** Each inferred parameter's prior against its posterior, as figures and as a table. */
final class ParameterSection {
    private static final int MAX_PANELS = 24;
    private static final int BINS = 48;
    private static final int PRIOR_POINTS = 4 * BINS;
    /** A wide prior is shown this many widths of the posterior to either side, so that the posterior keeps its shape. */
    private static final double REACH = 1.5;
    /** A positive parameter gets a logarithmic axis if its prior's quartiles, or its draws' upper half, span this ratio. */
    private static final double SKEWED = 5;

    private static final Style POSTERIOR = Style.area(Style.BLUE, 0.55);
    private static final Style PRIOR = Style.line(Style.ORANGE, 1.8);

    private ParameterSection() {}

    static void write(Markup out, Results results) {
        var unknowns = results.inversion().layout();
        int[] rows = unknowns.parameterRows();
        out.element("h2", "Parameters");
        if (rows.length == 0) {
            out.element("p", "The prior and the noise are fixed or fitted, so only the field is inferred.");
            return;
        }
        Function<Layout, Figure> drawing = layout -> {
            Figure figure = new Figure("parameters", layout, rows.length == 4 ? 2 : 3, 220)
                    .key(results.inversion().target().priorOnly() ? "draws" : "posterior", POSTERIOR)
                    .key("prior", PRIOR);
            if (Arrays.stream(rows).anyMatch(row -> !unknowns.prior(row).proper())) {
                figure.key("improper prior, at an arbitrary height", PRIOR.withDashes());
            }
            for (int i = 0; i < Math.min(rows.length, MAX_PANELS); i++) {
                panel(figure, unknowns.name(rows[i]), unknowns.prior(rows[i]), Series.of(results.draws(), rows[i]));
            }
            return figure;
        };
        Figure.write(
                out,
                "Prior against posterior",
                "Where the two agree, the data say little. A posterior piled against an end of its prior asks for a"
                        + " wider prior. The variance and mean are those of the latent field"
                        + (rows.length > MAX_PANELS ? "; the table has the parameters that are not drawn." : "."),
                drawing);
        table(out, unknowns, results.snapshot().convergence().marginals());
    }

    static void panel(Figure figure, String name, Distribution prior, Series series) {
        Scale scale = range(name, prior, series.sample());
        double[] heights = histogram(scale, BINS, series.chains());
        double tallest = Arrays.stream(heights).max().orElse(0);
        double[] along = new double[PRIOR_POINTS];
        double[] density = new double[PRIOR_POINTS];
        for (int i = 0; i < PRIOR_POINTS; i++) {
            double from = scale.at((double) i / PRIOR_POINTS);
            double to = scale.at((i + 1.0) / PRIOR_POINTS);
            along[i] = (from + to) / 2;
            density[i] = prior.proper()
                    ? (prior.cdf(to) - prior.cdf(from)) * PRIOR_POINTS / BINS
                    : 0.2
                            * tallest
                            * Math.exp(prior.logDensity(along[i]) - prior.logDensity(scale.at(0.5)))
                            * (to - from)
                            / (scale.at(0.5 + 1.0 / PRIOR_POINTS) - scale.at(0.5));
        }
        // A prior with a pole must not flatten the posterior.
        double top = Math.min(Scale.over("", heights, density).high(), 2 * tallest);
        Panel panel = figure.panel(name)
                .withoutHeights(scale, Scale.between(scale.log() ? "density of the log" : "density", 0, 1.08 * top));
        panel.bars(0, heights, POSTERIOR);
        panel.line(along, density, prior.proper() ? PRIOR : PRIOR.withDashes());
    }

    private static Scale range(String name, Distribution prior, Sample sample) {
        Scale own = Scale.between(name, sample.quantile(0.002), sample.quantile(0.998));
        if (prior.quantile(0) >= 0
                && (prior.quantile(0.75) > SKEWED * prior.quantile(0.25)
                        || own.high() > SKEWED * sample.quantile(0.5))) {
            own = own.logIfPositive();
        }
        double low = prior.proper() ? Math.max(prior.quantile(0.002), own.at(-REACH)) : own.at(-0.2);
        double high = prior.proper() ? Math.min(prior.quantile(0.998), own.at(1 + REACH)) : own.at(1.2);
        low = Math.min(Math.max(low, prior.quantile(0)), own.low());
        return new Scale(name, low, Math.max(high, own.high()), own.log(), false).padded();
    }

    /** The share of all the values that is in each of some equal bins across a scale. */
    static double[] histogram(Scale scale, int bins, double[]... values) {
        double[] shares = new double[bins];
        for (double[] some : values) {
            for (double value : some) {
                double share = scale.share(value);
                if (share >= 0 && share < 1) {
                    shares[(int) (share * bins)] += 1.0 / some.length / values.length;
                }
            }
        }
        return shares;
    }

    private static void table(Markup out, sonde.inference.posterior.Layout unknowns, List<Marginal> marginals) {
        out.open("div").set("class", "wide");
        out.table(
                "numbers", "Parameter", "Prior", "Median", "5%", "95%", "Mean", "sd", "Bulk ESS", "Tail ESS", "R-hat");
        for (int row : unknowns.parameterRows()) {
            Marginal marginal = marginals.isEmpty() ? Marginal.UNKNOWN : marginals.get(row);
            out.row(
                    unknowns.name(row),
                    unknowns.prior(row).toString(),
                    NumberText.within(marginal.q50(), marginal.sd()),
                    NumberText.within(marginal.q05(), marginal.sd()),
                    NumberText.within(marginal.q95(), marginal.sd()),
                    NumberText.within(marginal.mean(), marginal.sd()),
                    Figures.rounded(marginal.sd(), 2),
                    Figures.ess(marginal.essBulk()),
                    Figures.ess(marginal.essTail()),
                    Figures.rhat(marginal.rhat()));
        }
        out.close().close();
    }
}
