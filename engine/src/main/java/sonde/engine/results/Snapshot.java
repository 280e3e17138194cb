package sonde.engine.results;

import java.util.Optional;
import java.util.stream.IntStream;
import sonde.actors.Progress;
import sonde.engine.problem.Inversion;
import sonde.engine.problem.Preflight;
import sonde.inference.Warning;
import sonde.inference.diagnostics.Convergence;
import sonde.inference.method.surrogate.SurrogateState;
import sonde.inference.plan.Methods;
import sonde.inference.posterior.Layout;
import sonde.inference.sampling.Estimate;
import sonde.inference.sampling.Report;
import sonde.inference.sampling.StopRule;
import sonde.protocol.Checkpoint;
import sonde.protocol.StopReason;

/** A run as of one checkpoint, and the figures that follow from it. A figure that is not yet known is NaN. */
public record Snapshot(Inversion inversion, Progress progress) {
    /** More than this share of the steps may not diverge. */
    static final double MAX_DIVERGENT = 0.01;

    /** In log density, beyond the dimension, which is twice what sets a mode above its own typical draws. */
    private static final double MODE_MARGIN = 10;

    public Checkpoint checkpoint() {
        return progress.checkpoint();
    }

    public Convergence convergence() {
        return progress.convergence();
    }

    public Snapshot stopped(Optional<StopReason> reason) {
        return new Snapshot(
                inversion,
                new Progress(checkpoint().stopped(reason), convergence(), progress.checkedStep(), progress.report()));
    }

    public int chains() {
        return inversion.plan().setting().chains();
    }

    /** The method that was asked for; for auto, what it has picked so far. */
    public String method() {
        String asked = inversion.problem().sampling().method();
        return asked.equals(Methods.AUTO) && !report().method().isEmpty() ? report().method() : asked;
    }

    public Report report() {
        return progress.report();
    }

    /** The approximate answer that stands in for the draws, while there are none. */
    public Optional<Estimate> estimate() {
        return report().estimate().filter(any -> storedDraws() == 0);
    }

    /** Whether the results are of an approximation to the posterior. */
    public boolean isApproximate() {
        return !inversion.traits().exact()
                || estimate().isPresent()
                || surrogate().filter(state -> !state.corrected()).isPresent();
    }

    private Report.Evaluations ownEvaluations() {
        return report().detail(Report.Evaluations.class).orElse(new Report.Evaluations(0, 0));
    }

    /** Each chain's steps since warm-up. */
    public long steps() {
        return checkpoint().warmingUp() ? 0 : checkpoint().step();
    }

    public long storedDraws() {
        return steps() / checkpoint().stride() * chains();
    }

    /** In the present window or epoch. */
    public double acceptance() {
        return (double) checkpoint().tally().accepted() / checkpoint().step() / chains();
    }

    /** Nothing if the run uses no surrogate. */
    public Optional<SurrogateState> surrogate() {
        return report().detail(SurrogateState.class);
    }

    /** The true solves so far, not counting those that results are made from. */
    public long modelEvaluations() {
        return checkpoint().tally().modelEvaluations()
                + ownEvaluations().model()
                + (inversion.target().priorOnly() ? 0 : Preflight.SOLVES);
    }

    /** Zero unless the method optimises. */
    public long failedOptimisations() {
        return report().detail(Report.Optimised.class).isPresent()
                ? checkpoint().tally().unsolvable()
                : 0;
    }

    public long surrogateEvaluations() {
        return checkpoint().tally().surrogateEvaluations() + ownEvaluations().surrogate();
    }

    /** Whether the surrogate has been checked on these very draws, and they cover the posterior well enough to tell. */
    boolean isSurrogateJudged() {
        return convergence().isRoughlyMixed()
                && surrogate().filter(state -> state.isCheckedAt(steps())).isPresent();
    }

    /** Whether the draws stand for the true model: it made them, corrected them, or has passed them. */
    boolean isModelTrusted() {
        return surrogate()
                .map(state ->
                        state.isExact() || (isSurrogateJudged() && state.trust().passes()))
                .orElse(true);
    }

    boolean hasTooManyDivergences() {
        return inversion.plan().stop().isStrict()
                && checkpoint().tally().divergences() > MAX_DIVERGENT * steps() * chains();
    }

    /**
     * Whether the search found a mode that holds more mass than where the chains are. Less noise makes a mode denser but also
     * narrower, at most in proportion along each input, and that is allowed for.
     */
    boolean hasUnvisitedMode() {
        Layout layout = inversion.layout();
        return report().detail(Report.BestMode.class)
                .filter(mode ->
                        inversion.plan().stop().isStrict() && surrogate().isEmpty())
                .filter(mode -> !convergence().marginals().isEmpty()
                        && !inversion.target().priorOnly())
                .map(Report.BestMode::draw)
                .filter(mode -> {
                    double narrower = IntStream.range(layout.firstNoiseRow(), layout.globalRows())
                            .mapToDouble(row ->
                                    Math.log(convergence().marginals().get(row).q95() / mode[row]))
                            .reduce(0, Math::max);
                    double gain = mode[layout.dimension()]
                            - convergence().logDensity().q95();
                    int narrowed = layout.inputs() + layout.globalRows() - layout.firstNoiseRow();
                    return gain - narrowed * narrower > layout.dimension() + MODE_MARGIN;
                })
                .isPresent();
    }

    /** Whether the sampler found the posterior: it came to its own end, met its rule, and nothing casts doubt on its draws. */
    public boolean converged() {
        return checkpoint()
                        .stopReason()
                        .filter(reason -> reason != StopReason.TIME)
                        .isPresent()
                && inversion.plan().stop().isMet(convergence())
                && isModelTrusted()
                && !hasTooManyDivergences()
                && !hasUnvisitedMode();
    }

    /** Whether the draws are good enough to judge the model and the priors by. Early ones would raise false alarms. */
    boolean canJudgeModel() {
        return checkpoint().stopReason().isPresent()
                && (inversion.plan().stop().independent() || convergence().isRoughlyMixed())
                && isModelTrusted()
                && !convergence().marginals().isEmpty()
                && !inversion.target().priorOnly();
    }

    Optional<Warning> caveat() {
        return converged()
                ? Optional.empty()
                : Optional.of(new Warning(
                        "not_converged", "The run is unfinished or has not converged; 'sonde status' says more."));
    }

    /** The share of sampling that is done, by a forecast from the latest check where the length is not fixed. */
    public double fractionDone() {
        StopRule rule = inversion.plan().stop();
        double forecast = Math.max(progress.checkedStep() * rule.shortfall(convergence()), (double)
                checkpoint().nextCheck());
        return checkpoint().stopReason().isPresent()
                ? 1
                : steps() / (rule.fixedLength() ? (double) rule.steps() : Math.min(forecast, (double) rule.maxSteps()));
    }

    /** The share of the longest warm-up that is done; NaN before its windows begin, or if it has none. */
    public double warmUpDone() {
        return report().detail(Report.WarmUpSteps.class)
                .map(steps -> (double) (steps.done()
                                + (checkpoint().warmingUp() ? checkpoint().step() : 0))
                        / steps.total())
                .orElse(Double.NaN);
    }

    /** At the most, if the rest of warm-up goes at the same pace. It is NaN until enough is done to tell. */
    public double warmUpSecondsLeft() {
        return warmUpDone() >= 0.05 ? checkpoint().tally().warmUpSeconds() * (1 / warmUpDone() - 1) : Double.NaN;
    }

    public double secondsLeft() {
        return steps() == 0 ? Double.NaN : checkpoint().tally().samplingSeconds() * (1 / fractionDone() - 1);
    }
}
