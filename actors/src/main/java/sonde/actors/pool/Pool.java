package sonde.actors.pool;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Matches runs' tasks to free slots. A worker pulls: it holds one task for each slot, and gets another by answering. The
 * clock decides only who does a task, never what comes of it.
 */
public final class Pool {
    private static final long TICK_MILLIS = 25;
    private static final ScheduledExecutorService CLOCK =
            Executors.newSingleThreadScheduledExecutor(DaemonThreads.named("sonde-pool"));

    private final Mode mode;
    private final List<PoolMember> workers = new ArrayList<>();
    private final List<TaskQueue> runs = new ArrayList<>();
    private List<Runnable> deferred = new ArrayList<>();
    private @Nullable Future<?> ticking;
    private int depth;
    private long lastId;
    private long reissued;

    /** Who does the work. */
    public enum Mode {
        ALONE,
        SHARED,
        WORKERS_ONLY
    }

    /**
     * The pool, for whoever shows metrics.
     *
     * @param waiting tasks that no slot has taken
     * @param reissued tasks given out again because their worker was lost or slow
     */
    public record Reading(List<PoolMember.Reading> workers, int waiting, long reissued) {}

    public Pool(Mode mode) {
        this.mode = mode;
    }

    public Mode mode() {
        return mode;
    }

    /** Registers a run, until its queue is closed. */
    public synchronized TaskQueue open(TaskQueue.Options options) {
        TaskQueue run = new TaskQueue(this, ++lastId, options);
        runs.add(run);
        if (ticking == null) {
            ticking = CLOCK.scheduleWithFixedDelay(
                    () -> change(() -> runs.forEach(TaskQueue::duplicateStragglers)),
                    TICK_MILLIS,
                    TICK_MILLIS,
                    TimeUnit.MILLISECONDS);
        }
        return run;
    }

    public PoolMember join(String name, int slots, TaskExecutor executor) {
        PoolMember member = new PoolMember(this, name, slots, executor, true);
        change(() -> workers.add(member));
        return member;
    }

    public synchronized Reading reading() {
        return new Reading(
                workers.stream().map(PoolMember::reading).toList(),
                runs.stream().mapToInt(TaskQueue::waiting).sum(),
                reissued);
    }

    /**
     * Makes a change under the lock, assigns what tasks it can, and then runs the deferred actions outside the lock.
     */
    void change(Runnable change) {
        List<Runnable> due = List.of();
        synchronized (this) {
            depth++;
            try {
                change.run();
            } finally {
                depth--;
            }
            if (depth == 0) {
                handOut();
                due = deferred;
                deferred = new ArrayList<>();
            }
        }
        due.forEach(Runnable::run);
    }

    /** A run that is served goes to the back, so that runs take turns. */
    private void handOut() {
        int at = 0;
        while (at < runs.size()) {
            if (runs.get(at).assignOne()) {
                runs.add(runs.remove(at));
            } else {
                at++;
            }
        }
    }

    /** Defers an action that calls other code until the lock is released. */
    void defer(Runnable action) {
        deferred.add(action);
    }

    List<PoolMember> workers() {
        return workers;
    }

    long nextId() {
        return ++lastId;
    }

    void countReissue() {
        reissued++;
    }

    void remove(PoolMember member) {
        workers.remove(member);
    }

    void remove(TaskQueue run) {
        runs.remove(run);
        workers.forEach(member -> member.forget(run));
        if (runs.isEmpty() && ticking != null) {
            ticking.cancel(false);
            ticking = null;
        }
    }
}
