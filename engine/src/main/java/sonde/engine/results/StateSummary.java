package sonde.engine.results;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.api.ModelOutage;
import sonde.api.Residuals;
import sonde.engine.WatchedParallel;
import sonde.engine.problem.Inversion;
import sonde.formats.problem.Experiment;
import sonde.formats.results.Column;
import sonde.inference.Parallel;
import sonde.inference.SamplingFailure;
import sonde.inference.diagnostics.Draws;
import sonde.inference.diagnostics.Sample;
import sonde.inference.posterior.ModelInputs;
import sonde.inference.sampling.Report;

/** The columns of {@code state.csv}: the posterior of a model's state, such as the head, in every cell. */
final class StateSummary {
    private static final int MAX_SAMPLED = 16_384;
    private static final int MAX_SOLVED = 1024;
    private static final int MAX_VALUES = 1 << 25;
    private static final List<String> NAMES = List.of("mean", "sd", "q01", "q05", "q50", "q95", "q99");

    private StateSummary() {}

    /** Where the state is sampled, from its own coordinates; otherwise by solving. Empty if the model has none, or is dear. */
    static List<Column> columns(Snapshot snapshot, Draws draws, Parallel parallel) {
        Inversion inversion = snapshot.inversion();
        Optional<Report.SampledState> sampled = snapshot.report().detail(Report.SampledState.class);
        Experiment experiment = inversion.problem().experiment();
        if (sampled.isEmpty()
                && (inversion.isOutside()
                        || Solver.isDear(inversion.problem())
                        || !(inversion.models().get() instanceof Residuals))) {
            return List.of();
        }
        int cells = experiment.domain().count();
        UnaryOperator<double[][]> states =
                sampled.map(Report.SampledState::states).orElse(some -> solve(inversion, some));
        double[][] all = WatchedParallel.solveEach(
                parallel,
                draws.spread(
                        0, Math.min(sampled.isPresent() ? MAX_SAMPLED : MAX_SOLVED, Math.max(MAX_VALUES / cells, 64))),
                states);
        double[][] byCell = new double[cells][];
        parallel.forEach(
                cells,
                cell -> byCell[cell] = statistics(Arrays.stream(all)
                        .mapToDouble(state -> state[cell])
                        .filter(Double::isFinite)
                        .toArray()));
        return Stream.concat(
                        IntStream.range(0, NAMES.size())
                                .mapToObj(i -> new Column(NAMES.get(i), cell -> byCell[cell][i])),
                        Stream.of(new Column("map", states.apply(new double[][] {draws.densest()})[0])))
                .toList();
    }

    private static double[][] solve(Inversion inversion, double[][] draws) {
        Residuals model = (Residuals) inversion.models().get();
        ModelInputs inputs = new ModelInputs(
                inversion.data(), inversion.layout(), inversion.plan().setting().path(), 1);
        return Arrays.stream(draws)
                .map(draw -> {
                    double[] state = new double[inversion.field().cells()];
                    try {
                        model.states(inputs.of(draw), state);
                    } catch (ModelOutage e) {
                        throw new SamplingFailure(e);
                    }
                    return state;
                })
                .toArray(double[][]::new);
    }

    /** In the order of the names. One value has no spread. */
    private static double[] statistics(double[] values) {
        Sample sample = Sample.of(values);
        return DoubleStream.concat(
                        DoubleStream.of(sample.mean(), sample.sd()),
                        DoubleStream.of(0.01, 0.05, 0.5, 0.95, 0.99)
                                .map(share -> values.length < 2 ? Double.NaN : sample.quantile(share)))
                .toArray();
    }
}
