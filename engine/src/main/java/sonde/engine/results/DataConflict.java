package sonde.engine.results;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.IntToDoubleFunction;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import sonde.engine.Threads;
import sonde.engine.problem.Inversion;
import sonde.formats.problem.DataSet;
import sonde.inference.Figures;
import sonde.inference.NamedArrays;
import sonde.inference.RandomStream;
import sonde.inference.Warning;
import sonde.inference.diagnostics.Marginal;
import sonde.inference.diagnostics.Sample;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.Dataset;
import sonde.inference.posterior.NoiseModel;
import sonde.protocol.Setup;

/** Whether the data that were added to a run contradict those that it had. */
public final class DataConflict {
    /** The draws that are solved for the check before sampling. */
    public static final int SOLVES = 100;

    /** Each gives several replicates of the new data, which differ in their noise. */
    private static final int REPLICATES = 10;

    /** Where a set-up keeps the earlier posterior's moments. No field can have this name. */
    private static final String EARLIER = ".earlier";

    /** Data that agree move a mean by less than the earlier sd, on average. */
    private static final double MAX_SHIFT = 5;

    private DataConflict() {}

    /**
     * Compares the new rows with replicates of them from the old posterior. They conflict if their standardised residuals are larger,
     * or more to one side, than those of every replicate.
     *
     * @param whole the problem of all the data, with the data set that has grown in view
     * @param noise of the same rows, of which only the old are fitted
     * @param draws of the old posterior, in the layout of the whole
     * @param added the new rows, which are the last
     */
    public static Optional<Warning> beforeSampling(Inversion whole, NoiseModel noise, double[][] draws, DataSet added) {
        Dataset data = whole.data();
        int first = data.rows() - added.rows();
        int[] rows = Arrays.stream(data.observations().fitted())
                .filter(row -> row >= first)
                .toArray();
        double[][] solved = whole.target()
                .rowsOf(
                        data,
                        Solver.onModel(whole, whole.target(), Threads.all())
                                .solve()
                                .apply(draws));
        NoiseModel.Predictive errors = noise.predictive(whole.layout());
        RandomStream random = whole.plan().setting().random(RandomStream.Purpose.RESULTS, 12);
        double[][] replicates = IntStream.range(0, REPLICATES * draws.length)
                .map(k -> k / REPLICATES)
                .mapToObj(k -> pick(Dense.plus(solved[k], 1, errors.sample(draws[k], solved[k], random)), rows))
                .filter(Dense::isFinite)
                .toArray(double[][]::new);
        if (rows.length == 0 || replicates.length < SOLVES) {
            return Optional.empty();
        }
        UnaryOperator<double[]> scores = standardiser(replicates);
        double[] seen = scores.apply(pick(data.observations().values(), rows));
        List<double[]> expected = Arrays.stream(replicates).map(scores).toList();
        Predicate<ToDoubleFunction<double[]>> isExtreme = statistic -> statistic.applyAsDouble(seen)
                > 1.1 * expected.stream().mapToDouble(statistic).max().orElseThrow();
        int worst = IntStream.range(0, seen.length)
                .boxed()
                .max(Comparator.comparingDouble(k -> Math.abs(seen[k])))
                .orElseThrow();
        return Optional.of(warning("The old run misses the " + Figures.count(rows.length) + " rows of "
                        + added.table().file() + " by "
                        + Figures.rounded(Math.sqrt(Dense.square(seen) / seen.length), 2)
                        + " times its predictive sd, with a mean of "
                        + Figures.rounded(Sample.mean(seen), 2) + "; the worst is on line "
                        + added.table().line(rows[worst] - first)))
                .filter(any -> isExtreme.test(Dense::square) || isExtreme.test(some -> Math.abs(Sample.mean(some))));
    }

    private static double[] pick(double[] values, int[] rows) {
        return Arrays.stream(rows).mapToDouble(row -> values[row]).toArray();
    }

    private static UnaryOperator<double[]> standardiser(double[][] replicates) {
        double[] means = Dense.mean(replicates);
        double[] sds = sds(replicates);
        return values -> IntStream.range(0, values.length)
                .mapToDouble(k -> (values[k] - means[k]) / sds[k])
                .toArray();
    }

    private static double[] sds(double[][] rows) {
        return IntStream.range(0, rows[0].length)
                .mapToDouble(k ->
                        Sample.sd(Arrays.stream(rows).mapToDouble(row -> row[k]).toArray()))
                .toArray();
    }

    /** The set-up with the moments of the old posterior's draws. They are NaN in a row that it lacked. */
    public static Setup remembering(Setup setup, double[][] draws) {
        NamedArrays moments =
                NamedArrays.empty(1).with("means", Dense.mean(draws)).with("sds", sds(draws));
        return new Setup(setup.build(), setup.basis().withNested(EARLIER, moments), setup.warnings(), setup.plan());
    }

    /** Finds a conflict that the predictions hid, by how far the new data have moved the posterior. */
    static Optional<Warning> afterSampling(Inversion inversion, List<Marginal> marginals) {
        if (!inversion.setup().basis().hasNested(EARLIER)
                || inversion.setup().warnings().stream().anyMatch(DataConflict::isConflict)) {
            return Optional.empty();
        }
        NamedArrays earlier = inversion.setup().basis().nested(EARLIER);
        IntToDoubleFunction shift =
                row -> Math.abs(marginals.get(row).mean() - earlier.get("means")[row]) / earlier.get("sds")[row];
        return IntStream.concat(
                        IntStream.range(0, inversion.layout().modes()),
                        Arrays.stream(inversion.layout().parameterRows()))
                .filter(row -> shift.applyAsDouble(row) > MAX_SHIFT)
                .boxed()
                .max(Comparator.comparingDouble(shift::applyAsDouble))
                .map(row -> warning("They have moved " + inversion.layout().name(row) + " by "
                        + Figures.rounded(shift.applyAsDouble(row), 2) + " times its earlier sd"));
    }

    private static boolean isConflict(Warning warning) {
        return warning.code().equals(warning("").code());
    }

    private static Warning warning(String finding) {
        return new Warning(
                "data_conflict",
                "The new data contradict the old. " + finding
                        + ". The results are the posterior of them all, which may suit neither."
                        + " Check the new data's units and places, and whether the field or the noise has changed.");
    }
}
