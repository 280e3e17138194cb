package sonde.actors.pool;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import sonde.protocol.Answer;
import sonde.protocol.Task;

/** A member of a pool: a worker, or this process's own slots for one run. Any thread may report to it. */
public final class PoolMember {
    /**
     * A worker that fails this many tasks in a row is backed off, so that one bad machine does not use up every retry.
     */
    private static final int MAX_FAILURES_IN_A_ROW = 3;

    private static final long BACK_OFF_NANOS = TimeUnit.SECONDS.toNanos(30);

    private final Pool pool;
    private final String name;
    private final int slots;
    private final TaskExecutor executor;
    private final boolean remote;
    private final Map<Long, Assignment> assignments = new HashMap<>();
    private final Map<TaskQueue, RunStatistics> statisticsByRun = new HashMap<>();
    private boolean reachable = true;
    private long done;
    private long solves;
    private long failed;
    private double busySeconds;

    /** One assignment of a task to a member. A task that is reissued has several. */
    record Assignment(long id, PendingTask pending, PoolMember member, long since) {
        double seconds() {
            return (System.nanoTime() - since) / 1e9;
        }
    }

    /** A member's record on one run. */
    private static final class RunStatistics {
        boolean declined;
        boolean proven;
        int failuresInARow;
        long backOffEnd;

        /** A running mean of a task's time; 0 until one is known. */
        double seconds;
    }

    /**
     * A worker, for whoever shows metrics.
     *
     * @param tasks those that it answered first
     * @param solves the true solves in them
     * @param busySeconds summed over its slots
     */
    public record Reading(
            String name,
            int slots,
            int busy,
            boolean reachable,
            long tasks,
            long solves,
            long failed,
            double busySeconds) {}

    PoolMember(Pool pool, String name, int slots, TaskExecutor executor, boolean remote) {
        this.pool = pool;
        this.name = name;
        this.slots = slots;
        this.executor = executor;
        this.remote = remote;
    }

    public void answered(long id, Answer answer) {
        pool.change(() -> unassign(id).ifPresent(assignment -> {
            RunStatistics statistics = statistics(assignment.pending().run);
            if (!assignment.pending().settled) {
                statistics.proven = true;
                statistics.failuresInARow = 0;
                statistics.seconds +=
                        (statistics.seconds == 0 ? 1 : 0.25) * (assignment.seconds() - statistics.seconds);
                done++;
                solves += Math.max(
                        answer.tally().modelEvaluations(), assignment.pending().task instanceof Task.Field ? 1 : 0);
                assignment.pending().run.settle(assignment.pending(), future -> future.complete(answer));
            }
        }));
    }

    public void failed(long id, String cause) {
        pool.change(() -> unassign(id)
                .filter(assignment -> !assignment.pending().settled)
                .ifPresent(assignment -> {
                    RunStatistics statistics = statistics(assignment.pending().run);
                    failed++;
                    if (remote && ++statistics.failuresInARow >= MAX_FAILURES_IN_A_ROW) {
                        statistics.backOffEnd = System.nanoTime() + BACK_OFF_NANOS;
                    }
                    assignment
                            .pending()
                            .run
                            .failed(
                                    assignment.pending(),
                                    this,
                                    remote && !statistics.proven,
                                    remote ? "on the worker " + name + ": " + cause : cause);
                }));
    }

    /** The worker will do nothing for this task's run. */
    public void declined(long id) {
        pool.change(() -> unassign(id).ifPresent(assignment -> {
            statistics(assignment.pending().run).declined = true;
            assignment.pending().run.requeue(assignment.pending());
        }));
    }

    /** While a worker is out of reach it gets nothing, and its tasks go to others too. The first answer counts. */
    public void setReachable(boolean now) {
        pool.change(() -> {
            reachable = now;
            if (!now) {
                assignments
                        .values()
                        .forEach(assignment -> assignment.pending().run.reissue(assignment.pending()));
            }
        });
    }

    /** The worker has gone for good. */
    public void leave() {
        pool.change(() -> {
            setReachable(false);
            List.copyOf(assignments.keySet()).forEach(this::unassign);
            pool.remove(this);
        });
    }

    private Optional<Assignment> unassign(long id) {
        Optional<Assignment> taken = Optional.ofNullable(assignments.remove(id));
        taken.ifPresent(assignment -> {
            assignment.pending().assignments.remove(assignment);
            busySeconds += assignment.seconds();
        });
        return taken;
    }

    void assign(long id, PendingTask pending) {
        Assignment assignment = new Assignment(id, pending, this, System.nanoTime());
        assignments.put(id, assignment);
        pending.assignments.add(assignment);
        executor.start(pending.run, id, pending.task);
    }

    /** The slot stays taken until the worker says that it has stopped. */
    void cancel(Assignment assignment) {
        RunStatistics statistics = statistics(assignment.pending().run);
        statistics.seconds = Math.max(statistics.seconds, assignment.seconds());
        executor.cancel(assignment.pending().run, assignment.id());
    }

    void forget(TaskQueue run) {
        statisticsByRun.remove(run);
        executor.forget(run);
    }

    private RunStatistics statistics(TaskQueue run) {
        return run.isClosed()
                ? new RunStatistics()
                : statisticsByRun.computeIfAbsent(run, absent -> new RunStatistics());
    }

    boolean serves(TaskQueue run) {
        return reachable && !statistics(run).declined;
    }

    boolean isBackingOff(TaskQueue run) {
        RunStatistics statistics = statistics(run);
        return statistics.failuresInARow >= MAX_FAILURES_IN_A_ROW && System.nanoTime() - statistics.backOffEnd < 0;
    }

    boolean isReachable() {
        return reachable;
    }

    boolean hasRoom() {
        return assignments.size() < slots;
    }

    int slots() {
        return slots;
    }

    /** About how long it takes over one of a run's tasks; 0 if that is not known. */
    double secondsPerTask(TaskQueue run) {
        return statistics(run).seconds;
    }

    Reading reading() {
        return new Reading(name, slots, assignments.size(), reachable, done, solves, failed, busySeconds);
    }
}
