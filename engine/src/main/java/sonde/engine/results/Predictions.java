package sonde.engine.results;

import com.fasterxml.jackson.databind.node.ArrayNode;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import sonde.engine.problem.Inversion;
import sonde.formats.problem.Experiment;
import sonde.formats.results.Column;
import sonde.formats.results.Json;
import sonde.inference.Parallel;
import sonde.inference.RandomStream;
import sonde.inference.diagnostics.Draws;
import sonde.inference.diagnostics.Residuals;
import sonde.inference.diagnostics.Sample;
import sonde.inference.posterior.Dataset;
import sonde.inference.posterior.NoiseModel;
import sonde.inference.posterior.Observations;

/** The posterior's predictions for some data, by solving the model again at a spread of the draws. */
final class Predictions {

    private static final int MIN_DRAWS = 128;
    /** Fewer draws are used where the data are so many that their predictions would pass this. */
    private static final int MAX_VALUES = 1 << 25;

    private static final int TASKS = 8;

    /** The draws whose residuals are checked. */
    private static final int CHECKED_DRAWS = 32;

    private static final List<String> NAMES =
            List.of("predicted", "predicted_q05", "predicted_q95", "predictive_q05", "predictive_q95");

    private final Observations data;
    private final int firstRow;
    private final double[][] byRow;
    private final List<Solved> checked;
    private final List<NoiseModel.Term> terms = new ArrayList<>();

    private record Solved(double[] draw, double[] predictions) {}

    /** Of a data set's rows from {@code firstRow} on. Those before are solved only for what they tell of the noise. */
    Predictions(Inversion inversion, Dataset dataset, int firstRow, Solver solver, Draws draws, Parallel parallel) {
        this.data = dataset.observations();
        this.firstRow = firstRow;
        double[][] some = draws.spread(0, drawsFor(solver, data.rows()));
        double[][] solved = solver.solve().apply(some);
        int[] whole = IntStream.range(0, some.length)
                .filter(k -> data.isSolved(solved[k]))
                .toArray();
        int count = Math.min(whole.length, CHECKED_DRAWS);
        this.checked = IntStream.range(0, count)
                .map(k -> whole[k * whole.length / count])
                .mapToObj(k -> new Solved(some[k], solved[k]))
                .toList();
        RandomStream random = inversion.plan().setting().random(RandomStream.Purpose.RESULTS, 0);
        double[] first = shuffledProbabilities(some.length, random);
        double[] second = shuffledProbabilities(some.length, random);
        double[][] errors = new double[some.length][];
        List<List<NoiseModel.Term>> byDraw = new ArrayList<>(Collections.nCopies(some.length, List.of()));
        parallel.forEach(TASKS, task -> {
            NoiseModel.Predictive noise = dataset.noise().predictive(inversion.layout());
            for (int k = task; k < some.length; k += TASKS) {
                errors[k] = noise.errors(some[k], solved[k], first[k], second[k]);
                byDraw.set(
                        k,
                        data.isSolved(solved[k]) && !inversion.target().priorOnly()
                                ? noise.terms(some[k], solved[k])
                                : List.of());
            }
        });
        pool(byDraw.stream().filter(own -> !own.isEmpty()).toList());
        this.byRow = new double[data.rows() - firstRow][];
        parallel.forEach(byRow.length, place -> {
            int row = firstRow + place;
            int[] good = IntStream.range(0, some.length)
                    .filter(k -> Double.isFinite(solved[k][row]))
                    .toArray();
            Sample without = Sample.of(
                    Arrays.stream(good).mapToDouble(k -> solved[k][row]).toArray());
            Sample with = Sample.of(Arrays.stream(good)
                    .mapToDouble(k -> solved[k][row] + errors[k][row])
                    .filter(Double::isFinite)
                    .toArray());
            byRow[place] = new double[] {
                without.mean(), without.quantile(0.05), without.quantile(0.95), with.quantile(0.05), with.quantile(0.95)
            };
        });
    }

    /** How many draws are solved for so many rows. */
    static int drawsFor(Solver solver, int rows) {
        return Math.max(Math.min(solver.affordable(), MAX_VALUES / rows), MIN_DRAWS);
    }

    /** Each term's posterior is the mixture of those under the draws. */
    private void pool(List<List<NoiseModel.Term>> byDraw) {
        for (int k = 0; !byDraw.isEmpty() && k < byDraw.get(0).size(); k++) {
            int index = k;
            double[] means =
                    byDraw.stream().mapToDouble(own -> own.get(index).mean()).toArray();
            double within = byDraw.stream()
                    .mapToDouble(own -> own.get(index).variance())
                    .average()
                    .orElseThrow();
            NoiseModel.Term any = byDraw.get(0).get(k);
            terms.add(new NoiseModel.Term(
                    any.kind(),
                    any.label(),
                    any.rows(),
                    Sample.mean(means),
                    within + (means.length < 2 ? 0 : Sample.sd(means) * Sample.sd(means))));
        }
    }

    /** Evenly spaced probabilities in random order: far steadier than as many random ones. */
    private static double[] shuffledProbabilities(int count, RandomStream random) {
        double[] probabilities = new double[count];
        for (int k = 0; k < count; k++) {
            int place = random.index(k + 1);
            probabilities[k] = probabilities[place];
            probabilities[place] = (k + 0.5) / count;
        }
        return probabilities;
    }

    /** The posterior of each error that rows share. */
    List<NoiseModel.Term> terms() {
        return terms;
    }

    List<Column> columns() {
        List<Column> columns = new ArrayList<>();
        IntStream.range(0, NAMES.size()).forEach(i -> columns.add(new Column(NAMES.get(i), row -> byRow[row][i])));
        columns.add(new Column("residual", this::residual));
        return columns;
    }

    /** Over the fitted rows, in the data's units. */
    double rmsMisfit() {
        return rmsMisfit(Arrays.stream(data.fitted()));
    }

    /** Adds the misfit of each group of the data, since groups may differ in their units. */
    void putMisfits(ArrayNode misfits, Experiment experiment) {
        Arrays.stream(data.fitted())
                .boxed()
                .collect(Collectors.groupingBy(experiment.data()::group, LinkedHashMap::new, Collectors.toList()))
                .forEach((group, rows) -> misfits.addObject()
                        .put("dataset", experiment.dataName())
                        .put("group", group)
                        .put("observations", rows.size())
                        .put("rms", Json.number(rmsMisfit(rows.stream().mapToInt(row -> row)))));
    }

    private double rmsMisfit(IntStream rows) {
        return Math.sqrt(
                rows.mapToDouble(row -> residual(row) * residual(row)).average().orElse(Double.NaN));
    }

    /**
     * The residuals of a few draws, as their noise scores them; nothing if none could be solved.
     *
     * @param ofMean whether each draw's noise is to score the residuals of the mean prediction, in place of its own
     */
    Optional<Residuals> residuals(NoiseModel.Predictive noise, RandomStream random, boolean ofMean) {
        double[] means =
                IntStream.range(0, byRow.length).mapToDouble(this::mean).toArray();
        return Optional.of(checked.stream()
                        .map(one ->
                                noise.scores(one.draw(), data.residuals(ofMean ? means : one.predictions(), 0), random))
                        .toArray(double[][]::new))
                .filter(scores -> scores.length > 0)
                .map(Residuals::new);
    }

    double mean(int row) {
        return byRow[row][0];
    }

    boolean hasBandAndValue(int row) {
        return !Double.isNaN(residual(row) + byRow[row][3]);
    }

    /** Whether a row's value is in its predictive band. */
    boolean isInBand(int row) {
        double value = data.values()[firstRow + row];
        return value >= byRow[row][3] && value <= byRow[row][4];
    }

    private double residual(int row) {
        return data.values()[firstRow + row] - byRow[row][0];
    }
}
