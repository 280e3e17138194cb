package sonde.engine;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.api.FieldBlock;
import sonde.api.ModelOutage;
import sonde.api.Residuals;
import sonde.formats.problem.Experiment;
import sonde.formats.results.Column;
import sonde.inference.Parallel;
import sonde.inference.diagnostics.Sample;
import sonde.inference.kriging.Expansion;
import sonde.inference.panels.Panels;
import sonde.inference.pickle.PickleState;
import sonde.inference.posterior.FieldSynthesis;
import sonde.inference.posterior.Posterior;
import sonde.inference.sampling.Draws;
import sonde.inference.sampling.SamplingFailure;

/** The columns of {@code state.csv}: the posterior of a model's state, such as the head, in every cell. */
final class StateSummary {
    private static final int MAX_SAMPLED = 16_384;
    private static final int MAX_SOLVED = 1024;
    private static final int MAX_VALUES = 1 << 25;
    private static final int TASKS = 8;
    private static final List<String> NAMES = List.of("mean", "sd", "q01", "q05", "q50", "q95", "q99");

    private StateSummary() {}

    /** Where the state is sampled, from its own coordinates; otherwise by solving. Empty if the model has none, or is dear. */
    static List<Column> columns(Snapshot snapshot, Draws draws, Parallel parallel) {
        Inversion inversion = snapshot.inversion();
        Optional<Expansion> sampled = Pickles.state(snapshot).flatMap(PickleState::state);
        Experiment experiment = inversion.problem().experiment();
        if (sampled.isEmpty()
                && (Models.isOutside(experiment)
                        || Solver.isDear(inversion.problem())
                        || !(inversion.plan().models().get() instanceof Residuals))) {
            return List.of();
        }
        int cells = experiment.domain().count();
        UnaryOperator<double[][]> states =
                sampled.map(expansion -> synthesiser(inversion, expansion)).orElse(some -> solve(inversion, some));
        double[][] all = parallel.mapSlices(
                draws.spread(
                        0, Math.min(sampled.isPresent() ? MAX_SAMPLED : MAX_SOLVED, Math.max(MAX_VALUES / cells, 64))),
                TASKS,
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

    /** Before there are draws, only the mode is known. */
    static List<Column> ofMode(Inversion inversion, Expansion state, double[] mode) {
        return Stream.concat(
                        NAMES.stream().map(name -> new Column(name, cell -> Double.NaN)),
                        Stream.of(
                                new Column("map", synthesiser(inversion, state).apply(new double[][] {mode})[0])))
                .toList();
    }

    private static UnaryOperator<double[][]> synthesiser(Inversion inversion, Expansion state) {
        Panels shapes = state.synthesis(inversion.plan().setting().path());
        return draws -> {
            double[][] states =
                    Stream.generate(state.mean()::clone).limit(draws.length).toArray(double[][]::new);
            shapes.addTimes(draws, inversion.posterior().dimension() - state.modes(), states, 0);
            return states;
        };
    }

    private static double[][] solve(Inversion inversion, double[][] draws) {
        Posterior posterior = inversion.posterior();
        Residuals model = (Residuals) inversion.plan().models().get();
        FieldSynthesis synthesis =
                new FieldSynthesis(posterior, inversion.plan().setting().path());
        return Arrays.stream(draws)
                .map(draw -> {
                    double[] state = new double[posterior.basis().cells()];
                    try {
                        model.states(
                                new FieldBlock(
                                        1,
                                        synthesis.property(draw),
                                        posterior.scalars().entrySet().stream()
                                                .collect(Collectors.toMap(Map.Entry::getKey, scalar -> new double[] {
                                                    scalar.getValue().of(draw)
                                                }))),
                                state);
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
