package sonde.engine.results;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;
import java.util.function.ToDoubleBiFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import sonde.engine.problem.Inversion;
import sonde.formats.problem.Facies;
import sonde.formats.results.Column;
import sonde.inference.Figures;
import sonde.inference.Parallel;
import sonde.inference.Warning;
import sonde.inference.diagnostics.Draws;
import sonde.inference.diagnostics.Sample;
import sonde.inference.field.Transform;
import sonde.inference.lanes.Blocks;
import sonde.inference.lanes.KernelPath;
import sonde.inference.posterior.Field;
import sonde.inference.posterior.FieldPrior;
import sonde.inference.posterior.Layout;
import sonde.inference.posterior.PriorDraws;

/** The columns of {@code field.csv}. */
final class FieldSummary {
    /** Evenly spread, this many draws put the Monte Carlo error of a mean below 1% of the posterior's sd. */
    private static final int MAX_DRAWS = 16_384;

    /** An sd of this many times the width of the 5–95% band is five times a Gaussian's. */
    private static final double HEAVY_TAILS = 1.5;

    private static final double UNSETTLED = 0.05;
    private static final int MIN_DRAWS = 1024;
    private static final double MAX_VALUES = 0x1p26;
    private static final double MAX_TAIL_WORK = 2e11;
    /** These give a prior sd to about 3%. Each set of hyperparameters costs a factorisation. */
    private static final int PRIOR_DRAWS = 512;

    private static final int PRIOR_HYPERPARAMETERS = 32;
    private static final int LANES = 8;
    private static final int CELLS_AT_ONCE = 8;
    private static final List<String> NAMES =
            List.of("mean", "sd", "q01", "q05", "q50", "q95", "q99", "latent_mean", "latent_sd");

    private FieldSummary() {}

    static List<Column> columns(Inversion inversion, Draws draws, Parallel parallel) {
        Layout layout = inversion.ofFields().layout();
        Field summarised = inversion.completedField();
        KernelPath path = inversion.plan().setting().path();
        int cells = summarised.cells();
        double[][] some = inversion.completed(draws.spread(0, affordable(inversion)), parallel);
        int lanes = some.length;
        Rows rows =
                summarised.prior().isLinear() ? onDemand(some) : held(summarised.prior(), layout, path, some, parallel);
        double[][] byCell = new double[cells][];
        Facies facies = Facies.read(inversion.problem().experiment(), summarised.transform());
        double[][] shares = new double[cells][];
        parallel.forEach((cells + CELLS_AT_ONCE - 1) / CELLS_AT_ONCE, task -> {
            int first = task * CELLS_AT_ONCE;
            FieldPrior.Worker synthesis = summarised.prior().worker(layout, path);
            double[] field = new double[Math.min(CELLS_AT_ONCE, cells - first) * lanes];
            rows.fill(synthesis, first, field);
            for (int i = 0; i * lanes < field.length; i++) {
                double[] values = Arrays.copyOfRange(field, i * lanes, (i + 1) * lanes);
                shares[first + i] = facies.shares(values);
                byCell[first + i] = statistics(values, summarised.transform());
            }
        });
        IntPredicate active = inversion.problem().experiment().active();
        List<Column> columns = new ArrayList<>(List.of(new Column("active", cell -> active.test(cell) ? 1 : 0)));
        IntStream.range(0, NAMES.size())
                .forEach(i -> columns.add(new Column(
                        NAMES.get(i),
                        cell -> active.test(cell)
                                        && (draws.count() > 1 || !NAMES.get(i).startsWith("q"))
                                ? byCell[cell][i]
                                : Double.NaN)));
        double[] map = inversion.field().properties(inversion.layout(), path).apply(draws.densest());
        columns.add(columns.size() - 2, new Column("map", cell -> active.test(cell) ? map[cell] : Double.NaN));
        IntStream.range(0, facies.count())
                .forEach(k -> columns.add(
                        new Column(facies.columns().get(k), cell -> active.test(cell) ? shares[cell][k] : Double.NaN)));
        return columns;
    }

    /**
     * Each cell's sd of the latent field under the prior, given the posterior's hyperparameters. Their own spread is
     * left out: a trend that is uncertain at depth would otherwise make cells there seem to have been informed.
     */
    static double[] priorSd(Inversion inversion, Draws draws, Parallel parallel) {
        Layout layout = inversion.ofFields().layout();
        FieldPrior prior = inversion.completedField().prior();
        KernelPath path = inversion.plan().setting().path();
        double[][] given = inversion.completed(draws.spread(0, PRIOR_HYPERPARAMETERS), parallel);
        int each = PRIOR_DRAWS / given.length;
        double[][] some = PriorDraws.given(layout, path, given, each);
        Rows rows = prior.isLinear() ? onDemand(some) : held(prior, layout, path, some, parallel);
        double[] sds = new double[prior.cells()];
        parallel.forEach((sds.length + CELLS_AT_ONCE - 1) / CELLS_AT_ONCE, task -> {
            int first = task * CELLS_AT_ONCE;
            double[] field = new double[Math.min(CELLS_AT_ONCE, sds.length - first) * some.length];
            rows.fill(prior.worker(layout, path), first, field);
            for (int i = 0; i * some.length < field.length; i++) {
                double variance = 0;
                for (int from = i * some.length; from < (i + 1) * some.length; from += each) {
                    variance += Math.pow(Sample.sd(Arrays.copyOfRange(field, from, from + each)), 2) / given.length;
                }
                sds[first + i] = Math.sqrt(variance);
            }
        });
        return sds;
    }

    /**
     * A warning of the cells whose tails are so heavy that a few draws decide their means. The mean's Monte Carlo error is then large
     * beside both itself and the width of the band.
     */
    static Optional<Warning> unsettledMeans(Snapshot snapshot, List<Column> columns) {
        Map<String, IntToDoubleFunction> byName =
                columns.stream().collect(Collectors.toMap(Column::name, Column::values));
        ToDoubleBiFunction<String, Integer> value =
                (name, cell) -> Objects.requireNonNull(byName.get(name)).applyAsDouble(cell);
        double draws = Math.min(snapshot.convergence().minEss(), MAX_DRAWS);
        IntToDoubleFunction error = cell -> value.applyAsDouble("sd", cell) / Math.sqrt(draws);
        List<Integer> cells = IntStream.range(0, snapshot.inversion().field().cells())
                .filter(cell -> {
                    double band = value.applyAsDouble("q95", cell) - value.applyAsDouble("q05", cell);
                    return band > 0
                            && value.applyAsDouble("sd", cell) > HEAVY_TAILS * band
                            && error.applyAsDouble(cell) > UNSETTLED * Math.abs(value.applyAsDouble("mean", cell));
                })
                .boxed()
                .sorted(Comparator.comparingDouble(
                        cell -> -error.applyAsDouble(cell) / Math.abs(value.applyAsDouble("mean", cell))))
                .toList();
        return cells.stream()
                .findFirst()
                .filter(any -> snapshot.inversion().field().transform() == Transform.LOG)
                .map(worst -> new Warning(
                        "unsettled_mean",
                        "The tails of cell " + worst
                                + (cells.size() > 1 ? " and " + Figures.count(cells.size() - 1L) + " more" : "")
                                + " are so heavy that a few draws decide the mean and sd in field.csv. Use q50 and the"
                                + " quantiles, or latent_mean; or lower the upper end of prior.sd."));
    }

    /** Fewer draws are used where cells are many, or each draw's tail costs a large factorisation. */
    private static int affordable(Inversion inversion) {

        double most = Math.max(MAX_DRAWS, 4 * inversion.plan().stop().ess());
        most = Math.min(most, MAX_VALUES / inversion.field().cells());
        if (inversion.tail().isPresent()) {
            most = Math.min(
                    most, MAX_TAIL_WORK / Math.pow(inversion.ofFields().layout().modes(), 3));
        }
        return (int) Math.max(most, MIN_DRAWS);
    }

    /** Gives the latent field in some cells, with a lane for each draw. */
    private interface Rows {
        void fill(FieldPrior.Worker synthesis, int firstCell, double[] field);
    }

    private static Rows onDemand(double[][] draws) {
        double[] block = Blocks.of(draws, 0, draws.length);
        return (synthesis, first, field) -> synthesis.latent(block, draws.length, first, field);
    }

    /** For a map that can only make whole fields. */
    private static Rows held(FieldPrior prior, Layout layout, KernelPath path, double[][] draws, Parallel parallel) {
        double[][] fields = parallel.mapSlices(draws, LANES, some -> {
            FieldPrior.Worker synthesis = prior.worker(layout, path);
            double[] field = new double[prior.cells() * LANES];
            return Blocks.map(some, LANES, block -> {
                synthesis.latent(block, LANES, 0, field);
                return field;
            });
        });
        return (synthesis, first, field) ->
                Arrays.setAll(field, at -> fields[at % fields.length][first + at / fields.length]);
    }

    /** In the order of the names. */
    private static double[] statistics(double[] values, Transform transform) {
        double latentMean = Sample.mean(values);
        double latentSd = Sample.sd(values);
        transform.toProperty(values);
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
