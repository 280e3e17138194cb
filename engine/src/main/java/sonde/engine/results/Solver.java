package sonde.engine.results;

import java.util.function.UnaryOperator;
import sonde.api.ModelOutage;
import sonde.engine.WatchedParallel;
import sonde.engine.problem.Inversion;
import sonde.engine.problem.SolveBudget;
import sonde.engine.problem.Surrogates;
import sonde.formats.problem.Problem;
import sonde.formats.problem.SurrogateSection;
import sonde.inference.Parallel;
import sonde.inference.SamplingFailure;
import sonde.inference.method.surrogate.SurrogateState;
import sonde.inference.posterior.Predictor;
import sonde.inference.posterior.Target;
import sonde.inference.sampling.Report;

/**
 * Gives the predictions of draws for results.
 *
 * @param affordable how many draws it is reasonable to ask for
 */
record Solver(UnaryOperator<double[][]> solve, int affordable) {
    private static final int CHEAP = 2048;
    private static final int LANES = 16;

    /** For a run's own data: its surrogate, unless that was corrected after failing its check, or would serve rows that no check covers. A method that has corrected its draws knows their predictions. */
    static Solver of(Snapshot snapshot, Parallel parallel) {
        Inversion inversion = snapshot.inversion();
        // A look at an unfinished run must not set an outside model going.
        boolean glance = snapshot.checkpoint().stopReason().isEmpty() && inversion.isOutside();
        return snapshot.surrogate()
                .filter(state -> glance || !inversion.target().observations().hasUnfitted())
                .filter(state -> glance || !state.corrected() || state.trust().passes())
                .flatMap(SurrogateState::surrogate)
                .map(surrogate -> new Solver(
                        inTasks(
                                some -> surrogate.predictEach(
                                        some, inversion.plan().setting().path()),
                                parallel),
                        CHEAP))
                .or(() -> snapshot.report()
                        .detail(Report.Approximation.class)
                        .filter(Report.Approximation::corrected)
                        .map(own -> new Solver(own.predictions(), CHEAP)))
                .orElseGet(() -> onModel(inversion, inversion.target(), parallel));
    }

    /** For the run's draws, and the data sets of some target. */
    static Solver onModel(Inversion inversion, Target target, Parallel parallel) {

        return new Solver(
                inTasks(
                        some -> {
                            try {
                                return new Predictor(
                                                target,
                                                inversion.plan().setting().path(),
                                                LANES)
                                        .predictEach(some);
                            } catch (ModelOutage e) {
                                throw new SamplingFailure(e);
                            }
                        },
                        parallel),
                isDear(inversion.problem()) ? Surrogates.RESULT_SOLVES : CHEAP);
    }

    /** Whether results must be sparing with true solves, for their cost or for a budget. */
    static boolean isDear(Problem problem) {
        return SurrogateSection.isDear(problem.experiment().settings())
                || SolveBudget.of(problem).isPresent();
    }

    private static UnaryOperator<double[][]> inTasks(UnaryOperator<double[][]> solve, Parallel parallel) {
        return draws -> WatchedParallel.solveEach(parallel, draws, solve);
    }
}
