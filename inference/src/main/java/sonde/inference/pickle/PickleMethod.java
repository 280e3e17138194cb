package sonde.inference.pickle;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.inference.Figures;
import sonde.inference.NamedArrays;
import sonde.inference.RandomStream;
import sonde.inference.Warning;
import sonde.inference.posterior.Posterior;
import sonde.inference.sampling.Method;
import sonde.inference.sampling.Metropolis;
import sonde.inference.sampling.SamplingFailure;
import sonde.inference.sampling.WalkOptions;
import sonde.inference.sampling.Work;

/** Builds the state's prior, chooses the residual variance if need be, finds the mode, and then samples. Each is a checkpoint. */
public final class PickleMethod implements Method {
    private static final int VERSION = 1;
    private static final String FOLD = "fold";
    private static final String STARTS = "starts";
    private static final String LOG_STEP = "log_step";
    /** A chain soon forgets that its first draw was not weighed. */
    private static final int METROPOLIS_WARM_UP = 30;

    private static final int HAMILTONIAN_WARM_UP = 200;
    private static final double FIRST_STEP = 0.2;
    private final PickleSetting setting;
    private final PickleOptions options;
    private final WalkOptions walk;

    public PickleMethod(PickleSetting setting) {
        this.setting = setting;
        this.options = setting.options();
        this.walk = setting.common().options();
    }

    @Override
    public NamedArrays start() {
        return NamedArrays.empty(VERSION);
    }

    @Override
    public Work next(NamedArrays state) {
        if (!state.hasNested(PickleState.STATE)) {
            return Work.Solve.nothing(() -> withStatePrior(state));
        }
        if (!state.has(PickleState.VARIANCE)) {
            return Work.Solve.nothing(() -> withFold(state));
        }
        Target target = new Target(setting, state);
        if (!state.has(PickleState.MODE)) {
            return Work.Solve.nothing(() -> withMode(state, target));
        }
        return options.variant() == Variant.HAMILTONIAN ? hamiltonian(state, target) : randomized(state, target);
    }

    private NamedArrays withStatePrior(NamedArrays state) {
        StatePrior prior = StatePrior.of(setting, setting.source().field());
        NamedArrays next = state.withNested(PickleState.STATE, prior.expansion().toArrays())
                .with(PickleState.UNSOLVED, prior.unsolved())
                .with(PickleState.EVALUATIONS, options.priorRuns());
        double[] candidates = HeldOut.candidates(prior.spread());
        return options.residualVariance().isPresent()
                ? next.with(PickleState.VARIANCE, options.residualVariance().getAsDouble())
                : next.with(PickleState.CANDIDATES, candidates)
                        .with(PickleState.SCORES, new double[candidates.length])
                        .with(FOLD, 0);
    }

    private NamedArrays withFold(NamedArrays state) {
        int fold = (int) state.scalar(FOLD);
        NamedArrays next = HeldOut.addFold(state, setting, fold).with(FOLD, fold + 1);
        return fold + 1 < HeldOut.FOLDS
                ? next
                : next.with(
                        PickleState.VARIANCE,
                        Collections.max(
                                        new PickleState(next)
                                                .heldOut()
                                                .descendingMap()
                                                .entrySet(),
                                        Map.Entry.comparingByValue())
                                .getKey());
    }

    private NamedArrays withMode(NamedArrays state, Target target) {
        Equations equations = target.equations(setting.models().get());
        Laplace laplace = Laplace.find(equations, new double[target.space().dimension()])
                .orElseThrow(
                        () -> new SamplingFailure(
                                "the search for the most probable field did not converge; start again with a higher sampler.residual_variance, and check the data's units"));
        return laplace.into(state)
                .with(PickleState.CONDITION, laplace.conditionNumber(equations))
                .with(PickleState.EVALUATIONS, state.scalar(PickleState.EVALUATIONS) + equations.evaluations());
    }

    private Work randomized(NamedArrays state, Target target) {
        Optional<double[]> starts = Optional.of(STARTS).filter(state::has).map(state::get);
        int warmUp = options.metropolize() ? walk.warmUp().orElse(METROPOLIS_WARM_UP) : 0;
        return starts.isEmpty() && warmUp > 0
                ? new Work.WarmUp(
                        new Randomized(target, RandomStream.Purpose.WARM_UP, starts),
                        warmUp,
                        window -> state.withRows(STARTS, window.states()))
                : new Work.Sample(new Randomized(target, RandomStream.Purpose.SAMPLING, starts), warnings(state));
    }

    private Work hamiltonian(NamedArrays state, Target target) {
        Posterior posterior = setting.posterior();
        boolean warm = state.has(STARTS);
        int warmUp = warm ? 0 : walk.warmUp().orElse(HAMILTONIAN_WARM_UP);
        RandomStream random = new RandomStream(setting.common().seed(), RandomStream.Purpose.STARTS, 0);
        double[][] points = warm
                ? state.rows(STARTS, posterior.dimension())
                : Stream.generate(() -> Vectors.normal(random, posterior.dimension()))
                        .limit(setting.common().chains())
                        .toArray(double[][]::new);
        double logStep =
                warm ? state.scalar(LOG_STEP) : StrictMath.log(walk.stepSize().orElse(FIRST_STEP));
        Metropolis metropolis =
                new Metropolis(posterior, Optional.of(Trajectories.GOAL).filter(goal -> warmUp > 0 && walk.adapts()));
        if (warmUp == 0) {
            return new Work.Sample(
                    new Trajectories(target, metropolis, RandomStream.Purpose.SAMPLING, points, logStep),
                    warnings(state));
        }
        return new Work.WarmUp(
                new Trajectories(target, metropolis, RandomStream.Purpose.WARM_UP, points, logStep),
                warmUp,
                window -> state.with(LOG_STEP, metropolis.ends(window.states()).logStep())
                        .withRows(
                                STARTS,
                                Arrays.stream(window.states())
                                        .map(end -> IntStream.range(0, posterior.dimension())
                                                .mapToDouble(i -> metropolis.point(end, i))
                                                .toArray())
                                        .toArray(double[][]::new)));
    }

    private List<Warning> warnings(NamedArrays state) {
        List<Warning> warnings = new ArrayList<>();
        long unsolved = (long) state.scalar(PickleState.UNSOLVED);
        if (unsolved > 0) {
            warnings.add(
                    new Warning(
                            "unsolvable_fields",
                            "The model could not solve " + Figures.count(unsolved) + " of the "
                                    + Figures.count(options.priorRuns())
                                    + " fields that the prior of its state is made from, and they were left out. Narrow the prior to where the model holds."));
        }
        PickleState found = new PickleState(state);
        if (!found.heldOut().isEmpty()
                && (found.heldOut().firstKey() == found.residualVariance()
                        || found.heldOut().lastKey() == found.residualVariance())) {
            warnings.add(
                    new Warning(
                            "residual_variance_bound",
                            "The held-out measurements favour a residual variance of "
                                    + Figures.brief(found.residualVariance())
                                    + ", at the end of the range that was tried. Compare a run with sampler.residual_variance set further out."));
        }
        return warnings;
    }
}
