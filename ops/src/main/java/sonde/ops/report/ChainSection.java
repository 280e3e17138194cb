package sonde.ops.report;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import sonde.engine.results.Results;
import sonde.inference.Figures;
import sonde.inference.diagnostics.Marginal;
import sonde.ops.chart.Figure;
import sonde.ops.chart.Layout;
import sonde.ops.chart.Markup;
import sonde.ops.chart.Panel;
import sonde.ops.chart.Scale;
import sonde.ops.chart.Style;

/** Traces and rank plots. Where not all can be drawn the worst are, so that nothing is hidden by the choice. */
final class ChainSection {
    private static final int MAX_PARAMETERS = 8;
    private static final int MAX_CHAINS = 4;
    private static final int TRACE_POINTS = 250;
    private static final int BINS = 20;

    private ChainSection() {}

    static void write(Markup out, Results results) {
        var unknowns = results.inversion().layout();
        List<Marginal> marginals = results.snapshot().convergence().marginals();
        IntToDoubleFunction rhat =
                row -> marginals.isEmpty() ? 0 : marginals.get(row).rhat();
        IntToDoubleFunction slowness =
                row -> marginals.isEmpty() ? 0 : -marginals.get(row).essBulk();
        int[] modes = IntStream.range(0, unknowns.modes()).toArray();
        int[] rows = IntStream.concat(
                        Arrays.stream(worst(unknowns.parameterRows(), MAX_PARAMETERS, rhat)),
                        IntStream.of(worst(modes, 1, rhat)[0], worst(modes, 1, slowness)[0]))
                .distinct()
                .toArray();
        Function<Layout, Figure> drawing = layout -> {
            Figure figure = new Figure("chains", layout, 3, 180);
            for (int row : rows) {
                Marginal marginal = marginals.isEmpty() ? Marginal.UNKNOWN : marginals.get(row);
                String figures =
                        ": R-hat " + Figures.rhat(marginal.rhat()) + ", ESS " + Figures.ess(marginal.essBulk());
                panels(figure, unknowns.name(row), figures, Series.of(results.draws(), row));
            }
            panels(figure, "log density", "", Series.of(results.draws(), unknowns.dimension()));
            return figure;
        };
        int chains = results.draws().chains();
        out.element("h2", "Chains");
        Figure.write(
                out,
                "Traces and rank plots",
                "Chains that have mixed overlap without drifting, and their ranks among all draws are flat, at the dashed"
                        + " line. Of the field's coordinates xi, those with the worst R-hat and ESS are shown."
                        + (chains > MAX_CHAINS
                                ? " Each row shows the " + MAX_CHAINS + " of the " + chains
                                        + " chains whose ranks are least flat."
                                : ""),
                drawing);
    }

    static void panels(Figure figure, String name, String figures, Series series) {
        double[][] shares = series.rankShares(BINS);
        int[] chains = worst(IntStream.range(0, shares.length).toArray(), MAX_CHAINS, c -> unevenness(shares[c]));
        int[] points = Columns.spread(series.chains()[0].length, TRACE_POINTS);
        double[] steps = new double[points.length];
        for (int i = 0; i < points.length; i++) {
            steps[i] = (points[i] + 1.0) * (double) series.stride();
        }
        double[][] traces = new double[chains.length][];
        double tallest = 2.0 / BINS;
        for (int k = 0; k < chains.length; k++) {
            traces[k] = Columns.pick(series.chains()[chains[k]], points);
            tallest = Math.max(tallest, 1.1 * Scale.over("", shares[chains[k]]).high());
        }
        Panel trace = figure.panel(
                2,
                Figure.shortened(name, 280) + figures,
                Scale.between("step after warm-up", 0, steps[steps.length - 1]),
                Scale.over(name, traces).logIfWide().padded());
        Panel ranks = figure.panel("Ranks")
                .withoutHeights(Scale.between("rank (%)", 0, 100), Scale.between("", 0, chains.length * tallest));
        for (int k = 0; k < chains.length; k++) {
            String colour = Style.series(k, chains.length);
            double base = (chains.length - 1 - k) * tallest;
            trace.line(steps, traces[k], Style.line(colour, 0.9).faded(0.8));
            ranks.bars(base, shares[chains[k]], Style.area(colour, 0.7));
            ranks.level(base + 1.0 / BINS, Style.GUIDE);
            ranks.name(base + 0.4 * tallest, "chain " + (chains[k] + 1), colour);
        }
    }

    private static double unevenness(double[] shares) {
        double sum = 0;
        for (double share : shares) {
            sum += share * share;
        }
        return sum;
    }

    /** The worst few, in their given order. An undefined figure is the worst of all. */
    private static int[] worst(int[] items, int limit, IntToDoubleFunction badness) {
        return IntStream.range(0, items.length)
                .boxed()
                .sorted(Comparator.<Integer>comparingDouble(i -> badness.applyAsDouble(items[i]))
                        .reversed())
                .limit(limit)
                .sorted()
                .mapToInt(i -> items[i])
                .toArray();
    }
}
