package sonde.actors;

import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import sonde.inference.NamedArrays;
import sonde.inference.Parallel;
import sonde.inference.diagnostics.Convergence;
import sonde.inference.sampling.Draws;
import sonde.inference.sampling.StopRule;
import sonde.inference.sampling.Work;
import sonde.protocol.Checkpoint;
import sonde.protocol.StopReason;
import sonde.protocol.Tally;
import sonde.storage.StoredRun;

/**
 * A run's place in its method's work, and what follows from each piece: the end of a window, a convergence check, the
 * stop. All of that rests on step counts, so how the work was cut up, and when, leaves no trace in the draws.
 */
final class Course {
    private final RunPlan plan;
    private final Parallel parallel;
    private Checkpoint checkpoint;
    private Work work;
    private Draws draws;
    private Convergence convergence = Convergence.UNKNOWN;
    private long checkedStep;

    /** Picks up from a store's checkpoint. A run that had stopped goes on if the plan now asks for more. */
    Course(RunPlan plan, StoredRun run, Parallel parallel) {
        this.plan = plan;
        this.parallel = parallel;
        this.checkpoint = run.checkpoint();
        this.work = plan.method().next(checkpoint.method());
        this.draws = plan.load(run);
        boolean wasConverged = checkpoint.stopReason().equals(Optional.of(StopReason.CONVERGED));
        if (!checkpoint.warmingUp() && checkpoint.step() > 0) {
            check();
        }
        checkpoint = checkpoint.stopped(stopReason(wasConverged));
        enterEpoch();
    }

    Work work() {
        return work;
    }

    Checkpoint checkpoint() {
        return checkpoint;
    }

    Draws draws() {
        return draws;
    }

    Progress progress() {
        return new Progress(checkpoint, convergence, checkedStep, work.warnings());
    }

    /** The furthest that the chains may run before something has to be decided. */
    long nextDecision() {
        return work instanceof Work.WarmUp warmUp
                ? warmUp.steps()
                : Math.min(checkpoint.nextCheck(), plan.stop().lastStep());
    }

    void add(Tally more) {
        checkpoint = checkpoint.with(checkpoint.tally().plus(more));
    }

    void stopForTime() {
        checkpoint = checkpoint.stopped(Optional.of(StopReason.TIME));
    }

    void solved(Work.Solve solve, double[][] predictions) {
        moveOn(solve.then().apply(predictions));
    }

    /**
     * Takes in the chains' run to a step.
     *
     * @param rows the draws at the multiples of the stride since the last step
     * @return those of them that are to be stored
     */
    SortedMap<Long, double[]> walked(long step, List<double[]> rows, double[][] states) {
        SortedMap<Long, double[]> fresh = new TreeMap<>();
        long at = checkpoint.step() / checkpoint.stride() * checkpoint.stride();
        for (double[] row : rows) {
            at += checkpoint.stride();
            fresh.put(at, row);
            draws.offer(at, row);
        }
        if (work instanceof Work.WarmUp warmUp && step == warmUp.steps()) {
            moveOn(warmUp.then().apply(new Work.Window(draws, states)));
            return new TreeMap<>();
        }
        long stride = plan.thin().isPresent() ? checkpoint.stride() : draws.stride();
        boolean due = !checkpoint.warmingUp() && step == checkpoint.nextCheck();
        checkpoint = new Checkpoint(
                checkpoint.method(),
                checkpoint.epoch(),
                step,
                stride,
                checkpoint.nextCheck(),
                states,
                checkpoint.tally(),
                Optional.empty());
        if (due || (!checkpoint.warmingUp() && step == plan.stop().lastStep())) {
            check();
            long nextCheck = due ? plan.stop().nextCheck(step, convergence) : checkpoint.nextCheck();
            checkpoint = new Checkpoint(
                    checkpoint.method(),
                    checkpoint.epoch(),
                    step,
                    stride,
                    nextCheck,
                    states,
                    checkpoint.tally(),
                    stopReason(true));
        }
        fresh.keySet().removeIf(stored -> stored % stride != 0);
        return fresh;
    }

    /** Brings the diagnostics up to the present step. This alone never stops a run. */
    void check() {
        if (!checkpoint.warmingUp() && checkedStep != checkpoint.step()) {
            convergence = Convergence.of(draws, parallel);
            checkedStep = checkpoint.step();
        }
    }

    /** Convergence ends a run only at a check, or an interrupted run would end where an undisturbed one does not. */
    private Optional<StopReason> stopReason(boolean atCheck) {
        StopRule rule = plan.stop();
        boolean atEnd = !checkpoint.warmingUp() && checkpoint.step() >= rule.lastStep();
        if (rule.fixedLength()) {
            return atEnd ? Optional.of(StopReason.STEPS) : Optional.empty();
        }
        if ((atCheck || atEnd) && rule.isMet(convergence)) {
            return Optional.of(StopReason.CONVERGED);
        }
        return atEnd ? Optional.of(StopReason.MAX_STEPS) : Optional.empty();
    }

    private void moveOn(NamedArrays state) {
        checkpoint = Checkpoint.before(state, checkpoint.tally().withoutAccepted());
        work = plan.method().next(state);
        draws = plan.emptyDraws(checkpoint.stride());
        enterEpoch();
    }

    private void enterEpoch() {
        if (work instanceof Work.Sample sample && sample.epoch() != checkpoint.epoch()) {
            long stride = plan.thin().orElse(1);
            checkpoint = new Checkpoint(
                    checkpoint.method(),
                    sample.epoch(),
                    0,
                    stride,
                    StopRule.FIRST_CHECK * stride,
                    new double[0][],
                    checkpoint.tally(),
                    Optional.empty());
            draws = plan.emptyDraws(stride);
        }
    }
}
