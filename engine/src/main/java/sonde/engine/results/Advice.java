package sonde.engine.results;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import sonde.actors.Progress;
import sonde.engine.problem.Inversion;
import sonde.engine.problem.SolveBudget;
import sonde.formats.problem.SurrogateSection;
import sonde.inference.Figures;
import sonde.inference.Warning;
import sonde.inference.diagnostics.Convergence;
import sonde.inference.diagnostics.Marginal;
import sonde.inference.method.surrogate.SurrogateOptions;
import sonde.inference.method.surrogate.Trust;
import sonde.inference.posterior.Layout;
import sonde.inference.sampling.Report;
import sonde.inference.sampling.StopRule;
import sonde.protocol.StopReason;
import sonde.protocol.Tally;

/** The warnings that a run's draws and counts call for. */
final class Advice {
    private static final double FREQUENT = 0.01;
    private static final double MIN_TAIL_ESS = 100;

    private final Inversion inversion;
    private final Layout layout;
    private final List<Marginal> marginals;
    private final List<Warning> warnings = new ArrayList<>();

    private Advice(Inversion inversion, Progress progress) {
        this.inversion = inversion;
        this.layout = inversion.layout();
        this.marginals = progress.convergence().marginals();
    }

    /** Only a run that has stopped is judged; early draws would raise false alarms. */
    static List<Warning> on(Snapshot snapshot) {
        Inversion inversion = snapshot.inversion();
        Progress progress = snapshot.progress();
        Advice advice = new Advice(inversion, progress);
        advice.warnings.addAll(inversion.setup().warnings());
        advice.warnings.addAll(progress.report().warnings());
        snapshot.report()
                .detail(Report.Optimised.class)
                .ifPresentOrElse(
                        optimised -> advice.onFailedOptimisations(snapshot, optimised),
                        () -> advice.onUnsolvable(snapshot));
        progress.checkpoint().stopReason().ifPresent(reason -> {
            if (!inversion.plan().stop().independent()) {
                advice.onConvergence(reason, progress.convergence());
            } else if (!snapshot.converged()) {
                advice.onFewDraws(snapshot, reason);
            }
            advice.onDivergences(snapshot);
            if (!snapshot.isModelTrusted() && !advice.marginals.isEmpty()) {
                advice.onSurrogate(snapshot, reason);
            }
            if (snapshot.hasUnvisitedMode()) {
                advice.warnings.add(new Warning(
                        "unvisited_mode",
                        "The search found a field that fits far better than any that the chains visited, so do not rely on these results."
                                + " Leave out sampler.start and sampler.method, or set sampler.temperatures = 12."));
            }
            if (snapshot.canJudgeModel()) {
                advice.warnings.addAll(new PriorChecks(snapshot).onMarginals());
                DataConflict.afterSampling(inversion, advice.marginals).ifPresent(advice.warnings::add);
            }
        });
        return advice.warnings;
    }

    private void onFailedOptimisations(Snapshot snapshot, Report.Optimised optimised) {
        if (snapshot.failedOptimisations() > 0) {
            warnings.add(new Warning(
                    "failed_optimisations",
                    Figures.count(snapshot.failedOptimisations()) + " optimisations did not converge, beside "
                            + Figures.count(snapshot.steps() * snapshot.chains())
                            + " draws, and were left out. If they are many, the bands are too narrow; "
                            + optimised.remedy() + "."));
        }
    }

    private void onFewDraws(Snapshot snapshot, StopReason reason) {
        warnings.add(new Warning(
                "not_converged",
                reason == StopReason.TIME
                        ? "The time limit stopped the run before its end. Go on with 'sonde resume'."
                        : "There are " + Figures.count(snapshot.storedDraws())
                                + " independent draws, where stop.ess wants "
                                + Figures.full(inversion.plan().stop().ess()) + ", so a mean is in doubt by "
                                + Figures.percent(1 / Math.sqrt((double) snapshot.storedDraws()))
                                + " of its sd. Go on with 'sonde resume' and a higher stop.draws."));
    }

    private void onUnsolvable(Snapshot snapshot) {
        Tally tally = snapshot.checkpoint().tally();
        if (tally.unsolvable() > FREQUENT * tally.modelEvaluations()) {
            warnings.add(
                    new Warning(
                            "unsolvable_fields",
                            "The model could not solve " + Figures.count(tally.unsolvable()) + " fields in "
                                    + Figures.count(tally.modelEvaluations()) + " evaluations. "
                                    + (snapshot.surrogate()
                                                    .filter(state -> !state.corrected())
                                                    .isPresent()
                                            ? "The surrogate knows nothing of that, so the draws may hold such fields; surrogate.exact = true rejects them."
                                            : "They were treated as impossible. If they are possible, the posterior is cut short; narrow the prior to where the model holds.")));
        }
    }

    private void onDivergences(Snapshot snapshot) {
        long count = snapshot.checkpoint().tally().divergences();
        if (count > 0 && snapshot.steps() > 0) {
            warnings.add(
                    new Warning(
                            "divergences",
                            Figures.count(count) + " trajectories diverged in "
                                    + Figures.count(snapshot.steps() * snapshot.chains())
                                    + " steps, and were rejected. "
                                    + (snapshot.hasTooManyDivergences()
                                            ? "That is more than " + Figures.percent(Snapshot.MAX_DIVERGENT)
                                                    + ", so the chains miss a narrow part of the posterior: do not rely on these results."
                                                    + " Run again with a longer sampler.warmup, or a higher lower bound on the noise."
                                            : "The chains may be missing a narrow part of the posterior; if there are many, compare runs with other seeds.")));
        }
    }

    private void onConvergence(StopReason reason, Convergence convergence) {
        StopRule rule = inversion.plan().stop();
        List<String> undefined = IntStream.range(0, marginals.size())
                .filter(row -> Double.isNaN(marginals.get(row).rhat()
                        + marginals.get(row).essBulk()
                        + marginals.get(row).essTail()))
                .mapToObj(layout::name)
                .toList();
        if (!undefined.isEmpty()) {
            warnings.add(new Warning(
                    "undefined_diagnostics",
                    "Convergence cannot be judged for "
                            + (undefined.size() > 20
                                    ? String.join(", ", undefined.subList(0, 3)) + " and " + (undefined.size() - 3)
                                            + " more"
                                    : String.join(", ", undefined))
                            + ": a chain never moved, or the chains are too short. Run for longer."));
        }
        if (!rule.isMet(convergence)) {
            String state = marginals.isEmpty()
                    ? "The run stopped before it had any draws."
                    : "The chains have not converged: " + shortfall(rule, convergence)
                            + ". Do not rely on these results.";
            warnings.add(new Warning(
                    "not_converged",
                    state + (reason == StopReason.TIME ? " The time limit, stop.time, ran out." : "")
                            + " Go on with 'sonde resume'"
                            + switch (reason) {
                                case STEPS ->
                                    " and a higher stop.steps, or --set stop.ess=" + Figures.full(rule.ess()) + ".";
                                case MAX_STEPS -> " and a higher stop.max_steps.";
                                case BUDGET -> " and a higher " + SolveBudget.key(inversion.problem()) + ".";
                                case TIME, CONVERGED -> ".";
                            }));
        } else if (reason == StopReason.TIME) {
            warnings.add(new Warning(
                    "not_converged", "The time limit stopped the run before its end. Go on with 'sonde resume'."));
        } else if (convergence.minTailEss() < MIN_TAIL_ESS) {
            warnings.add(new Warning(
                    "low_tail_ess",
                    "The tails of " + worst(marginal -> -marginal.essTail()) + " rest on only "
                            + Figures.rounded(convergence.minTailEss(), 2)
                            + " effective draws, so the outer quantiles are rough. Resume with a higher stop.ess."));
        }
    }

    private String shortfall(StopRule rule, Convergence convergence) {
        return rule.leastSecondary(convergence)
                .filter(least -> rule.isMetByCoordinates(convergence))
                .map(least -> "the ESS of " + least.subject() + " is " + Figures.ess(least.ess()) + " ("
                        + Figures.ess(Math.ceil(rule.secondaryEss() - 1e-6)) + " wanted)")
                .orElseGet(() -> "the least ESS is " + Figures.ess(convergence.minEss()) + " ("
                        + worst(marginal -> -marginal.essBulk()) + "; " + Figures.full(rule.ess())
                        + " wanted) and the greatest R-hat " + Figures.rhat(convergence.maxRhat()) + " ("
                        + worst(Marginal::rhat) + "; " + Figures.full(rule.rhat()) + " wanted)");
    }

    private void onSurrogate(Snapshot snapshot, StopReason reason) {
        SurrogateSection section = inversion.problem().sampling().surrogate();
        Trust trust = snapshot.surrogate().orElseThrow().trust();
        if (!snapshot.isSurrogateJudged() && !trust.missesMass()) {
            boolean unaffordable = reason != StopReason.TIME
                    && snapshot.convergence().isRoughlyMixed()
                    && SolveBudget.of(inversion.problem()).isPresent();
            warnings.add(new Warning(
                    "untrusted_surrogate",
                    "These draws have not been checked against the true model, so do not rely on them. "
                            + (unaffordable
                                    ? "Go on with 'sonde resume' and a higher " + SolveBudget.key(inversion.problem())
                                            + "."
                                    : "The check needs chains that have mixed, and have run to their end.")));
            return;
        }
        warnings.add(new Warning(
                "untrusted_surrogate",
                "The surrogate has bent the posterior, so do not rely on these results. " + trust.fault() + " "
                        + (trust.missesMass()
                                ? "Run again with surrogate.kind = \"none\"."
                                : section.kind() == SurrogateOptions.Kind.CHAOS
                                        ? "Run again with a higher surrogate.level, with surrogate.kind = \"adaptive\", or with surrogate.exact = true."
                                        : "Go on with 'sonde resume' and a higher "
                                                + SolveBudget.key(inversion.problem())
                                                + ", and it will be fitted again."
                                                + (trust.errorOverNoise() > 100
                                                        ? " With so great an error, a new run with stop.solves in place of [surrogate] may do better."
                                                        : ""))));
    }

    /** An undefined figure counts as the greatest. */
    private String worst(ToDoubleFunction<Marginal> badness) {
        return layout.name(IntStream.range(0, marginals.size())
                .boxed()
                .max(Comparator.comparingDouble(row -> badness.applyAsDouble(marginals.get(row))))
                .orElseThrow());
    }
}
