package sonde.inference.method.pickle;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import sonde.inference.Figures;
import sonde.inference.NamedArrays;
import sonde.inference.RandomStream;
import sonde.inference.SamplingFailure;
import sonde.inference.Warning;
import sonde.inference.kriging.Expansion;
import sonde.inference.mcmc.AdaptiveMcmc;
import sonde.inference.mcmc.StepSize;
import sonde.inference.sampling.Estimate;
import sonde.inference.sampling.Method;
import sonde.inference.sampling.Report;
import sonde.inference.sampling.SamplerOptions;
import sonde.inference.sampling.Work;

/** Builds the state's prior, chooses the residual variance if need be, finds the mode, and then samples. Each is a checkpoint. */
public final class PickleMethod implements Method {
    private static final int VERSION = 2;
    private static final String FOLD = "fold";
    private static final String STARTS = "starts";
    private static final String HMC = "hmc";
    /** A chain soon forgets that its first draw was not weighed. */
    private static final int METROPOLIS_WARM_UP = 30;

    private final PickleSetting setting;
    private final PickleOptions options;
    private final SamplerOptions walk;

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
        ResidualPosterior target = new ResidualPosterior(setting, state);
        if (!state.has(PickleState.MODE)) {
            return Work.Solve.nothing(() -> withMode(state, target));
        }
        return switch (options.variant()) {
            case MODE -> new Work.Finish(() -> new double[][] {modeAsDraw(state, target)}, 1);
            case RANDOMIZED -> randomized(state, target);
            case HAMILTONIAN -> {
                Method hmc = hamiltonian(target);
                yield hmc.next(state.hasNested(HMC) ? state.nested(HMC) : hmc.start())
                        .within(inner -> state.withNested(HMC, inner));
            }
        };
    }

    private double[] modeAsDraw(NamedArrays state, ResidualPosterior target) {
        return ResidualPosterior.draw(
                state.get(PickleState.MODE),
                target.equations(setting.newModel()).residuals(state.get(PickleState.VALUES)));
    }

    private Method hamiltonian(ResidualPosterior target) {
        return new AdaptiveMcmc(setting.common(), new ResidualSampler(target, setting.common()));
    }

    /** Only HMC's state has changed: the first release kept its tuning beside the rest. */
    @Override
    public Optional<NamedArrays> migrate(NamedArrays stored, double[][] draws) {
        if (options.variant() != Variant.HAMILTONIAN
                || stored.requireVersionUpTo(VERSION).version() == VERSION) {
            stored.requireVersionUpTo(VERSION);
            return Optional.empty();
        }
        NamedArrays tuning = NamedArrays.empty(1)
                .with(
                        StepSize.LOG_STEP,
                        stored.scalar(
                                StepSize.LOG_STEP,
                                StrictMath.log(walk.stepSize().orElse(0.2))));
        return hamiltonian(new ResidualPosterior(setting, stored))
                .migrate(tuning, draws)
                .map(inner -> stored.without(STARTS).asVersion(VERSION).withNested(HMC, inner));
    }

    @Override
    public Report report(NamedArrays state) {
        PickleState found = new PickleState(state);
        Report report = Report.of(options.variant().label()).withDetail(Report.Section.class, found.section(options));
        if (options.variant() != Variant.HAMILTONIAN) {
            report = report.withDetail(Report.Optimised.class, new Report.Optimised("raise sampler.residual_variance"));
        }
        if (found.state().isEmpty()) {
            return report;
        }
        Expansion expansion = found.state().get();
        return report.with(warnings(state))
                .with(found.mode()
                        .map(mode -> new Estimate(1, count -> new double[][] {Arrays.copyOf(mode, mode.length + 1)})))
                .withDetail(Report.Evaluations.class, new Report.Evaluations(found.evaluations(), 0))
                .withDetail(Report.SampledState.class, new Report.SampledState(draws -> {
                    double[][] states = Stream.generate(expansion.mean()::clone)
                            .limit(draws.length)
                            .toArray(double[][]::new);
                    expansion
                            .synthesis(setting.path())
                            .addTimes(draws, setting.common().layout().dimension() - expansion.modes(), states, 0);
                    return states;
                }));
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

    private NamedArrays withMode(NamedArrays state, ResidualPosterior target) {
        Equations equations = target.equations(setting.newModel());
        Laplace laplace = Laplace.find(equations, new double[target.space().dimension()])
                .orElseThrow(
                        () -> new SamplingFailure(
                                "the search for the most probable field did not converge; start again with a higher sampler.residual_variance, and check the data's units"));
        return laplace.into(state)
                .with(PickleState.CONDITION, laplace.conditionNumber(equations))
                .with(PickleState.EVALUATIONS, state.scalar(PickleState.EVALUATIONS) + equations.evaluations());
    }

    private Work randomized(NamedArrays state, ResidualPosterior target) {
        int chains = setting.common().chains();
        int warmUp = options.metropolize() ? walk.warmUp().orElse(METROPOLIS_WARM_UP) : 0;
        double[][] starts = state.has(STARTS)
                ? state.rows(STARTS, state.get(STARTS).length / chains)
                : new double[chains][setting.common().layout().drawWidth()];
        return !state.has(STARTS) && warmUp > 0
                ? new Work.WarmUp(
                        new Randomized(target, RandomStream.Purpose.WARM_UP),
                        starts,
                        warmUp,
                        window -> state.withRows(STARTS, window.states()))
                : new Work.Sample(new Randomized(target, RandomStream.Purpose.SAMPLING), starts);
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
                && state.has(PickleState.VARIANCE)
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
