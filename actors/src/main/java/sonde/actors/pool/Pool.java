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
            Executors.newSingleThreadScheduledExecutor(Daemons.named("sonde-pool"));

    private final Mode mode;
    private final List<Seat> workers = new ArrayList<>();
    private final List<Backlog> runs = new ArrayList<>();
    private List<Runnable> sequels = new ArrayList<>();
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
    public record Reading(List<Seat.Reading> workers, int waiting, long reissued) {}

    public Pool(Mode mode) {
        this.mode = mode;
    }

    public Mode mode() {
        return mode;
    }

    /** Takes on a run, until its backlog is closed. */
    public synchronized Backlog open(Backlog.Terms terms) {
        Backlog run = new Backlog(this, ++lastId, terms);
        runs.add(run);
        if (ticking == null) {
            ticking = CLOCK.scheduleWithFixedDelay(
                    () -> change(() -> runs.forEach(Backlog::backUpLaggards)),
                    TICK_MILLIS,
                    TICK_MILLIS,
                    TimeUnit.MILLISECONDS);
        }
        return run;
    }

    public Seat join(String name, int slots, Hand hand) {
        Seat seat = new Seat(this, name, slots, hand, true);
        change(() -> workers.add(seat));
        return seat;
    }

    public synchronized Reading reading() {
        return new Reading(
                workers.stream().map(Seat::reading).toList(),
                runs.stream().mapToInt(Backlog::waiting).sum(),
                reissued);
    }

    /** Makes a change under the lock, hands out what can be, and then runs the sequels outside it. */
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
                due = sequels;
                sequels = new ArrayList<>();
            }
        }
        due.forEach(Runnable::run);
    }

    /** A run that is served goes to the back, so that runs take turns. */
    private void handOut() {
        int at = 0;
        while (at < runs.size()) {
            if (runs.get(at).lendOne()) {
                runs.add(runs.remove(at));
            } else {
                at++;
            }
        }
    }

    /** For whatever calls other code. */
    void afterwards(Runnable sequel) {
        sequels.add(sequel);
    }

    List<Seat> workers() {
        return workers;
    }

    long nextId() {
        return ++lastId;
    }

    void countReissue() {
        reissued++;
    }

    void remove(Seat seat) {
        workers.remove(seat);
    }

    void remove(Backlog run) {
        runs.remove(run);
        workers.forEach(seat -> seat.forget(run));
        if (runs.isEmpty() && ticking != null) {
            ticking.cancel(false);
            ticking = null;
        }
    }
}
