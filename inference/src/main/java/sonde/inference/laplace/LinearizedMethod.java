package sonde.inference.laplace;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.LongFunction;
import sonde.inference.Figures;
import sonde.inference.NamedArrays;
import sonde.inference.Warning;
import sonde.inference.posterior.Predictor;
import sonde.inference.sampling.Chains;
import sonde.inference.sampling.Estimate;
import sonde.inference.sampling.Evaluation;
import sonde.inference.sampling.MarkovKernel;
import sonde.inference.sampling.Method;
import sonde.inference.sampling.Reparameterization;
import sonde.inference.sampling.Report;
import sonde.inference.sampling.Setting;
import sonde.inference.sampling.StepInfo;
import sonde.inference.sampling.Trial;
import sonde.inference.sampling.WarmStart;
import sonde.inference.sampling.Work;

/**
 * An approximate method. A {@link Linearizer} finds a linear model, some draws of its posterior are solved to see how far from Gaussian
 * the problem is, and under a budget they are corrected. The run's draws then cost no solve.
 *
 * @param budget the true solves that it may spend, results included
 */
public record LinearizedMethod(String name, Setting setting, Linearizer linearizer, OptionalLong budget)
        implements Method {
    /** The fewest draws that are solved. */
    private static final int MIN_MEMBERS = 16;

    private static final int MAX_MEMBERS = 1000;
    private static final int ROUNDS = 3;

    /** What a budget keeps back from the linearizer. */
    public static final int MIN_CORRECTION = MIN_MEMBERS * ROUNDS;

    /** Beyond this, the approximation is not to be relied on. */
    private static final double MAX_NON_GAUSSIANITY = 0.3;

    private static final int VERSION = 2;
    private static final String SPENT = "spent";
    private static final String ANSWER = "answer";
    private static final String MEMBERS = ANSWER + "_members";
    private static final String EPOCH = "epoch";

    @Override
    public NamedArrays start() {
        return linearizer.start(NamedArrays.empty(VERSION)).with(SPENT, 0).with(EPOCH, 0);
    }

    @Override
    public Optional<NamedArrays> startFrom(WarmStart earlier) {
        return linearizer.startNear(start(), earlier.draws()[0]);
    }

    @Override
    public Work next(NamedArrays state) {
        long left = budget.orElse(Long.MAX_VALUE) - (long) state.scalar(SPENT);
        // A run that is resumed with a higher budget gives up its answer if the linearizer can now go further.
        Optional<Work.Solve> round = linearizer.next(state.without(ANSWER), left - MIN_CORRECTION);
        if (round.isPresent()) {
            return counted(round.get());
        }
        int members = (int)
                (setting.target().priorOnly()
                        ? 0
                        : budget.isEmpty() ? MIN_MEMBERS : Math.min(left / ROUNDS, MAX_MEMBERS));
        if (!state.hasNested(ANSWER) || members > 2 * state.scalar(MEMBERS)) {
            return counted(linearizer.finish(
                    state,
                    (linear, laplace) -> state.plus(EPOCH, 1)
                            .with(MEMBERS, members)
                            .withNested(ANSWER, CorrectedDraws.start(setting, linear, laplace, members))));
        }
        NamedArrays answer = state.nested(ANSWER);
        CorrectedDraws draws = new CorrectedDraws(setting, answer);
        if (CorrectedDraws.rounds(answer) < (budget.isEmpty() ? 1 : ROUNDS) && state.scalar(MEMBERS) > 0) {
            return counted(draws.round().andThen(after -> state.withNested(ANSWER, after)));
        }
        return new Work.Sample(
                new Independent(draws),
                new double[setting.chains()][setting.layout().drawWidth()],
                (int) state.scalar(EPOCH),
                Long.MAX_VALUE,
                Work.Audit.NONE);
    }

    private Work.Solve counted(Work.Solve round) {
        double each = round.withJacobians() ? Predictor.jacobianCost(setting.target()) : 1;
        return round.andThen(after -> after.plus(SPENT, each * round.inputs().length));
    }

    @Override
    public Report report(NamedArrays state) {
        Report report = Report.of(name).with(ModelNoise.warningsIn(state));
        int revision = 1 + (int) state.scalar(SPENT);
        if (!state.hasNested(ANSWER)) {
            return report.with(LaplaceApproximation.estimateIn(state, setting)
                    .map(early -> new Estimate(revision, early.draws())));
        }
        NamedArrays answer = state.nested(ANSWER);
        double nonGaussianity = CorrectedDraws.nonGaussianity(answer);
        int solved = CorrectedDraws.solved(answer);
        return report.with(LaplaceApproximation.estimateIn(answer, setting)
                        .map(early -> new Estimate(revision, early.draws())))
                .with(warnings(
                        state, nonGaussianity, CorrectedDraws.rounds(answer) > 0 ? solved / state.scalar(MEMBERS) : 1))
                .withDetail(
                        Report.Approximation.class,
                        new Report.Approximation(
                                nonGaussianity,
                                solved,
                                budget.isPresent(),
                                draws -> new CorrectedDraws(setting, answer).predict(draws)));
    }

    private List<Warning> warnings(NamedArrays state, double nonGaussianity, double solvedShare) {
        String remedy = budget.isPresent()
                ? " Start a run with a far higher stop.solves, or none, and leave sampler.method out."
                : " Leave sampler.method out for the exact posterior.";
        List<Warning> warnings = new ArrayList<>();
        if (linearizer.wasCutShort(state)) {
            warnings.add(new Warning(
                    "mode_not_settled",
                    "The search for the mode was still gaining when it reached its limit"
                            + (budget.isPresent()
                                    ? ". Go on with 'sonde resume' and a higher stop.solves."
                                    : " of iterations, so the model is far from linear." + remedy)));
        }
        if (nonGaussianity > MAX_NON_GAUSSIANITY || solvedShare < 0.5) {
            warnings.add(new Warning(
                    Report.NOT_GAUSSIAN,
                    (solvedShare < 0.5
                                    ? "The model could not solve most of the approximation's draws"
                                    : "The true model moves the approximation's draws by "
                                            + Figures.rounded(nonGaussianity, 2) + " of their sd")
                            + ", so it may be far from the posterior even where it fits the data." + remedy));
        }
        return warnings;
    }

    @Override
    public Optional<NamedArrays> migrate(NamedArrays stored, double[][] draws) {
        stored.requireVersionUpTo(VERSION);
        return Optional.empty();
    }

    /** Deals the draws out to the chains in turn. */
    private final class Independent implements MarkovKernel {
        private final CorrectedDraws source;

        Independent(CorrectedDraws source) {
            this.source = source;
        }

        @Override
        public int stateWidth() {
            return setting.layout().drawWidth() + 1;
        }

        @Override
        public Worker worker(int lanes) {
            LongFunction<double[]> draws = source.draws(budget.isPresent());
            return new Worker() {
                @Override
                public void propose(Chains chains, Trial trial) {
                    trial.request(Reparameterization.Worker.NONE, Evaluation.NONE, false);
                }

                @Override
                public boolean accept(Chains chains, Trial trial, StepInfo info) {
                    for (int c = 0; c < lanes && chains.started(); c++) {
                        double[] draw = draws.apply(chains.step() * setting.chains() + chains.chain(c));
                        System.arraycopy(draw, 0, chains.state(c), 0, draw.length);
                    }
                    return true;
                }
            };
        }
    }
}
