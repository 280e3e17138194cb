package sonde.actors;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.IntStream;
import sonde.inference.NamedArrays;
import sonde.inference.Parallel;
import sonde.inference.diagnostics.Convergence;
import sonde.inference.diagnostics.Draws;
import sonde.inference.sampling.Report;
import sonde.inference.sampling.StopRule;
import sonde.inference.sampling.Work;
import sonde.protocol.Checkpoint;
import sonde.protocol.StopReason;
import sonde.protocol.Tally;
import sonde.storage.StoredRun;

/**
 * The state of a run: its checkpoint, its draws and the work that is due. It decides when a warm-up window ends, when
 * convergence is checked and when the run stops. All of that depends on step counts alone, so the timing and size of
 * the pieces of work leave no trace in the draws.
 */
final class RunState {
    /** Pieces shrink as a budget runs out, so that a run stops at the step that passes it. This allows for a long trajectory. */
    private static final int MAX_SOLVES_PER_STEP = 128;

    private final RunPlan plan;
    private final Parallel parallel;
    private Checkpoint checkpoint;
    private Work work;
    private Report report;
    /** The solves that are due: the work itself, or the audit of a stopped run's draws. */
    private Optional<Work.Solve> solve = Optional.empty();

    private List<double[]> solved = new ArrayList<>();
    private Draws draws;
    private Convergence convergence = Convergence.UNKNOWN;
    private long checkedStep;

    /** Picks up from a store's checkpoint. A run that had stopped goes on if the plan now asks for more. */
    RunState(RunPlan plan, StoredRun run, Parallel parallel) {
        this.plan = plan;
        this.parallel = parallel;
        Checkpoint stored = run.checkpoint();
        this.checkpoint = plan.migrate(stored);
        this.report = plan.method().report(checkpoint.method());
        this.work = plan.method().next(PartialSolves.strip(checkpoint.method()));
        this.draws = checkpoint.step() == 0 ? plan.emptyDraws(checkpoint.stride()) : plan.load(run);
        check();
        settle(checkpoint.stopReason().equals(Optional.of(StopReason.CONVERGED)));
    }

    /** Nothing once the run is over. */
    Optional<Work> due() {
        return solve.map(Work.class::cast)
                .or(() ->
                        Optional.of(work).filter(walk -> checkpoint.stopReason().isEmpty()));
    }

    Checkpoint checkpoint() {
        return checkpoint;
    }

    Draws draws() {
        return draws;
    }

    /** While an audit is due, the run has not stopped as far as its results are concerned. */
    Progress outcome() {
        return new Progress(
                solve.isPresent() ? checkpoint.stopped(Optional.empty()) : checkpoint,
                convergence,
                checkedStep,
                report);
    }

    Progress progress() {
        return new Progress(checkpoint, convergence, checkedStep, report);
    }

    /** The furthest that the chains may run before something has to be decided. */
    long nextDecision() {
        long due = work instanceof Work.WarmUp warmUp ? warmUp.steps() : Math.min(checkpoint.nextCheck(), lastStep());
        long affordable = solvesLeft() / plan.setting().chains() / MAX_SOLVES_PER_STEP;
        return plan.stop().independent() ? due : Math.min(due, checkpoint.step() + Math.max(affordable, 1));
    }

    /** Negative once the run has passed its budget. A method that keeps to the budget by itself never does. */
    private long solvesLeft() {
        return plan.setting().options().solves().orElse(Long.MAX_VALUE - 1)
                - checkpoint.tally().modelEvaluations();
    }

    private long lastStep() {
        return Math.min(
                plan.stop().lastStep(), work instanceof Work.Sample sample ? sample.affordableSteps() : Long.MAX_VALUE);
    }

    boolean wantsJacobians() {
        return solve.orElseThrow().withJacobians();
    }

    /** Takes in the members of an ensemble, dealt out to the chains in turn, and returns them to be stored. */
    SortedMap<Long, double[]> finish(double[][] members) {
        int chains = plan.setting().chains();
        List<double[]> rows = IntStream.range(0, members.length / chains)
                .mapToObj(step -> Arrays.stream(members, step * chains, (step + 1) * chains)
                        .flatMapToDouble(Arrays::stream)
                        .toArray())
                .toList();
        return walked(rows.size(), rows, new double[0][]);
    }

    /** The next inputs of the solves that are due. */
    double[][] unsolved(long most) {
        double[][] inputs = solve.orElseThrow().inputs();
        return Arrays.copyOfRange(inputs, solved.size(), (int)
                Math.min(solved.size() + Math.min(most, solvesLeft() + 1), inputs.length));
    }

    void add(Tally more) {
        checkpoint = checkpoint.with(checkpoint.tally().plus(more));
    }

    /** Applies the predictions for {@link #unsolved}. */
    void solved(double[][] predictions) {
        Work.Solve round = solve.orElseThrow();
        int first = solved.size();
        solved.addAll(List.of(predictions));
        if (solved.size() < round.inputs().length) {
            checkpoint = checkpoint.with(PartialSolves.add(checkpoint.method(), round, first, predictions));
            if (solvesLeft() < 0) {
                settle(false);
            }
        } else {
            moveOn(round.then().apply(solved.toArray(double[][]::new)));
        }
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
        checkpoint = checkpoint.walkedTo(
                step,
                plan.thin().isPresent() && !checkpoint.warmingUp() ? checkpoint.stride() : draws.stride(),
                states);
        boolean checkIsDue = step == checkpoint.nextCheck();
        if (checkIsDue || step == lastStep() || plan.stop().independent()) {
            check();
        }
        if (checkIsDue) {
            checkpoint = checkpoint.checkingAt(plan.stop().nextCheck(step, convergence));
        }
        settle(checkIsDue);
        fresh.keySet().removeIf(stored -> stored % checkpoint.stride() != 0);
        return checkpoint.step() == step ? fresh : new TreeMap<>();
    }

    /** Brings the diagnostics up to the present step. This alone never stops a run. */
    void check() {
        if (!checkpoint.warmingUp() && checkedStep != checkpoint.step()) {
            convergence = plan.judge(draws, parallel);
            checkedStep = checkpoint.step();
        }
    }

    /** Only an audit keeps the chains and their draws, and only if the method stays in its epoch. */
    private void moveOn(NamedArrays state) {
        work = plan.method().next(state);
        report = plan.method().report(state);
        checkpoint = checkpoint.with(state);
        if (checkpoint.warmingUp()) {
            restart(Checkpoint.WARM_UP);
        }
        settle(checkpoint.stopReason().equals(Optional.of(StopReason.CONVERGED)));
    }

    /** Works out what is due from the work and the checkpoint. */
    private void settle(boolean atCheck) {
        int epoch = work instanceof Work.Sample sample
                ? sample.epoch()
                : work instanceof Work.Finish finish ? finish.epoch() : Checkpoint.WARM_UP;
        if (epoch != checkpoint.epoch()) {
            restart(epoch);
        }
        checkpoint = checkpoint.stopped(stopReason(atCheck));
        if (work instanceof Work.Sample sample) {
            solve = checkpoint
                    .stopReason()
                    .filter(reason -> draws.length() > 0)
                    .flatMap(reason -> sample.audit().due(draws, checkpoint.step(), convergence.isRoughlyMixed()));
        } else {
            solve = work instanceof Work.Solve round && solvesLeft() >= 0 ? Optional.of(round) : Optional.empty();
        }
        solved =
                solve.map(round -> PartialSolves.of(checkpoint.method(), round)).orElseGet(ArrayList::new);
    }

    private void restart(int epoch) {
        long stride = !(work instanceof Work.Sample) ? 1 : plan.thin().orElse(1);
        checkpoint = new Checkpoint(
                checkpoint.method(),
                epoch,
                0,
                stride,
                epoch == Checkpoint.WARM_UP ? 0 : StopRule.FIRST_CHECK * stride,
                new double[0][],
                checkpoint.tally().withoutAccepted(),
                Optional.empty());
        draws = plan.emptyDraws(stride);
        convergence = Convergence.UNKNOWN;
        checkedStep = 0;
    }

    /** Convergence ends a run only at a check, or an interrupted run would end where an undisturbed one does not. */
    private Optional<StopReason> stopReason(boolean atCheck) {
        if (work instanceof Work.Finish) {
            return Optional.of(StopReason.STEPS).filter(reason -> checkpoint.step() > 0);
        }
        StopRule rule = plan.stop();
        boolean atEnd = !checkpoint.warmingUp() && checkpoint.step() >= lastStep();
        if (!rule.fixedLength() && (atCheck || atEnd) && rule.isMet(convergence)) {
            return Optional.of(StopReason.CONVERGED);
        }
        if (!atEnd) {
            return Optional.of(StopReason.BUDGET).filter(reason -> solvesLeft() < 0);
        }
        if (checkpoint.step() < rule.lastStep()) {
            return Optional.of(StopReason.BUDGET);
        }
        return Optional.of(rule.fixedLength() ? StopReason.STEPS : StopReason.MAX_STEPS);
    }
}
