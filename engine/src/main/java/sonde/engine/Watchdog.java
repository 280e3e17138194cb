package sonde.engine;

import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import sonde.actors.pool.DaemonThreads;
import sonde.actors.pool.Stopped;
import sonde.inference.SamplingFailure;

/**
 * Watches one invocation of a run: which phase it is in, whether it has been told to stop, and whether {@code stop.time}
 * has passed. Each phase runs on a thread of its own, so that one which cannot stop in time, such as a factorisation or a
 * model that hangs, is given up. Any thread may use it.
 */
public final class Watchdog {
    private static final long POLL_MILLIS = 50;
    /** How long the chains have to reach a checkpoint. */
    private static final double CHECKPOINT_SECONDS = 2;
    /** Set-up and results may overrun the time limit by this share of it, and by at least so many seconds. */
    private static final double OVERRUN_SHARE = 0.02;

    private static final double MIN_OVERRUN_SECONDS = 5;

    /** The clock starts with the first phase. */
    private final CompletableFuture<Long> started = new CompletableFuture<>();

    private final CompletableFuture<Double> stoppedAt = new CompletableFuture<>();
    private volatile double limit = Double.POSITIVE_INFINITY;
    private volatile Activity activity = new Activity(Phase.SETUP, "setting up", Double.NaN);
    private volatile double phaseStart;
    private volatile boolean resultsCutShort;

    /** The phases of an invocation, in order. Sampling includes warm-up. */
    public enum Phase {
        SETUP,
        SAMPLING,
        RESULTS
    }

    /**
     * What the run is doing now.
     *
     * @param fraction of the present step that is done; NaN if that is not known
     */
    public record Activity(Phase phase, String step, double fraction) {}

    public Activity activity() {
        return activity;
    }

    /** Makes the present phase, and any later one, end within seconds by throwing {@link Stopped}. */
    public void stop() {
        stoppedAt.complete(seconds());
    }

    public boolean isStopped() {
        return stoppedAt.isDone();
    }

    /** The limit counts from the start of the first phase, so it covers the set-up. */
    public void limitTo(Optional<Duration> time) {
        limit = time.map(duration -> duration.getSeconds() + duration.getNano() / 1e9)
                .orElse(Double.POSITIVE_INFINITY);
    }

    public boolean isOutOfTime() {
        return seconds() > limit;
    }

    private double seconds() {
        long now = System.nanoTime();
        return (now - started.getNow(now)) / 1e9;
    }

    /** How far the present phase has run past the limit, in units of what it is allowed. */
    private double overrun() {
        return limit == Double.POSITIVE_INFINITY
                ? 0
                : (seconds() - Math.max(limit, phaseStart)) / Math.max(OVERRUN_SHARE * limit, MIN_OVERRUN_SECONDS);
    }

    /** Whether the results should make do with the solves that they have. Asking records that some were left out. */
    public boolean cutsResultsShort() {
        if (overrun() > 0.6) {
            resultsCutShort = true;
        }
        return resultsCutShort;
    }

    public boolean wereResultsCutShort() {
        return resultsCutShort;
    }

    private boolean isOverdue() {
        return switch (activity.phase()) {
            case SETUP -> isStopped() || overrun() > 1.5;
            case SAMPLING ->
                seconds() > Math.max(Math.min(stoppedAt.getNow(limit), limit), phaseStart) + CHECKPOINT_SECONDS;
            case RESULTS -> isStopped() || overrun() > 2;
        };
    }

    /** Names the step that begins. It throws {@link Stopped} on a thread whose phase has been given up. */
    public void step(String name) {
        advance(name, Double.NaN);
    }

    public void advance(double fraction) {
        advance(activity.step(), fraction);
    }

    private void advance(String step, double fraction) {
        if (isOverdue()) {
            throw new Stopped();
        }
        activity = new Activity(activity.phase(), step, fraction);
    }

    /** Does the set-up. It throws {@link Stopped} if it is told to stop, and fails if it overruns the time limit. */
    public <T> T setUp(Supplier<T> work) {
        try {
            return run(Phase.SETUP, "setting up", work);
        } catch (Stopped e) {
            throw isStopped()
                    ? e
                    : new SamplingFailure(
                            "stop.time ran out during set-up, before any sampling; allow more time, or use fewer cells or modes");
        }
    }

    /** Does a phase's work, or throws {@link Stopped} once that is overdue, and leaves it to end alone. */
    public <T> T run(Phase phase, String step, Supplier<T> work) {
        started.complete(System.nanoTime());
        phaseStart = seconds();
        activity = new Activity(phase, step, Double.NaN);
        CompletableFuture<T> result = new CompletableFuture<>();
        Thread thread = DaemonThreads.named("sonde-phase").newThread(() -> {
            try {
                result.complete(work.get());
            } catch (RuntimeException | Error e) {
                result.completeExceptionally(e);
            }
        });
        thread.start();
        if (!awaitUnless(thread, this::isOverdue)) {
            throw new Stopped();
        }
        try {
            return result.getNow(null);
        } catch (CompletionException e) {
            if (e.getCause() instanceof Error error) {
                throw error;
            }
            throw e.getCause() instanceof RuntimeException cause ? cause : e;
        }
    }

    /** Says whether the thread has ended. An interrupt of the caller is kept for later. */
    private boolean awaitUnless(Thread thread, BooleanSupplier overdue) {
        boolean interrupted = false;
        do {
            try {
                thread.join(POLL_MILLIS);
            } catch (InterruptedException e) {
                interrupted = true;
            }
        } while (thread.isAlive() && !overdue.getAsBoolean());
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
        return !thread.isAlive();
    }
}
