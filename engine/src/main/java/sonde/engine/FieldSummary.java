package sonde.engine;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import sonde.formats.results.Column;
import sonde.inference.Parallel;
import sonde.inference.diagnostics.Sample;
import sonde.inference.lanes.Blocks;
import sonde.inference.posterior.FieldSynthesis;
import sonde.inference.posterior.Posterior;
import sonde.inference.sampling.Draws;

/** The columns of {@code field.csv}. */
final class FieldSummary {
    /** Evenly spread, this many draws put the Monte Carlo error of a mean below 1% of the posterior's sd. */
    private static final int MOST_DRAWS = 16_384;

    private static final int CELLS_AT_ONCE = 8;
    private static final List<String> NAMES =
            List.of("mean", "sd", "q01", "q05", "q50", "q95", "q99", "latent_mean", "latent_sd");

    private FieldSummary() {}

    static List<Column> columns(Inversion inversion, Draws draws, Parallel parallel) {
        Posterior posterior = inversion.ofFields();
        FieldSynthesis synthesis =
                new FieldSynthesis(posterior, inversion.plan().setting().path());
        double[][] some = inversion.completed(
                draws.spread(0, (int)
                        Math.max(MOST_DRAWS, 4 * inversion.plan().stop().ess())),
                parallel);
        int lanes = some.length;
        double[] block = Blocks.of(some, 0, lanes);
        int cells = posterior.basis().cells();
        double[][] byCell = new double[cells][];
        parallel.forEach((cells + CELLS_AT_ONCE - 1) / CELLS_AT_ONCE, task -> {
            int first = task * CELLS_AT_ONCE;
            double[] field = new double[Math.min(CELLS_AT_ONCE, cells - first) * lanes];
            synthesis.latent(block, lanes, first, field);
            for (int i = 0; i * lanes < field.length; i++) {
                byCell[first + i] = statistics(Arrays.copyOfRange(field, i * lanes, (i + 1) * lanes), synthesis);
            }
        });
        List<Column> columns = new ArrayList<>(List.of(new Column("active", cell -> 1)));
        IntStream.range(0, NAMES.size()).forEach(i -> columns.add(new Column(NAMES.get(i), cell -> byCell[cell][i])));
        columns.add(
                columns.size() - 2,
                new Column(
                        "map",
                        new FieldSynthesis(
                                        inversion.posterior(),
                                        inversion.plan().setting().path())
                                .property(draws.densest())));
        return columns;
    }

    /** In the order of the names. */
    private static double[] statistics(double[] values, FieldSynthesis synthesis) {
        double latentMean = Sample.mean(values);
        double latentSd = Sample.sd(values);
        synthesis.toProperty(values);
        Sample property = Sample.of(values);
        return new double[] {
            property.mean(),
            property.sd(),
            property.quantile(0.01),
            property.quantile(0.05),
            property.quantile(0.5),
            property.quantile(0.95),
            property.quantile(0.99),
            latentMean,
            latentSd
        };
    }
}
