package sonde.ops.daemon.queue;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import sonde.actors.pool.Pool;
import sonde.actors.pool.Stopped;
import sonde.engine.Watchdog;
import sonde.engine.problem.Inversion;
import sonde.engine.problem.ProblemFiles;
import sonde.engine.results.RunStatus;
import sonde.engine.results.Snapshot;
import sonde.engine.run.Engine;
import sonde.engine.run.Run;
import sonde.formats.InputException;
import sonde.inference.SamplingFailure;
import sonde.ops.report.Report;
import sonde.protocol.Tally;
import sonde.storage.StoreException;

/**
 * One execution of a run, from leaving the queue until it stops. Each has its own engine, so the operating system
 * shares the cores fairly however long solves take, and a fatal error in its actors ends no other run.
 */
final class Attempt implements Runnable {
    private final Entry entry;
    private final EntryState.Request request;
    private final boolean afterCrash;
    private final QueueStore store;
    private final Limits limits;
    private final Pool pool;
    private final Listener listener;
    private final CompletableFuture<RunStatus> stop = new CompletableFuture<>();
    private final Watchdog watchdog = new Watchdog();
    private final CountDownLatch ended = new CountDownLatch(1);
    private volatile boolean progressed;

    /** Callbacks, made on the attempt's threads. */
    interface Listener {
        /** The first {@code count} pending changes have been applied or refused. */
        void onChanged(Entry entry, int count);

        /** New work has reached the disk, for the first time in this attempt. */
        void onProgress(Entry entry);

        /** The run is closed. The outcome is finished, interrupted, or failed with an error. */
        void onEnd(Entry entry, RunStatus outcome, String error);
    }

    Attempt(Entry entry, QueueStore store, Limits limits, Pool pool, Listener listener) {
        this.pool = pool;
        this.entry = entry;
        this.request = entry.state().request();
        this.afterCrash = entry.state().attempts() > 1;
        this.store = store;
        this.limits = limits;
        this.listener = listener;
    }

    @Override
    public void run() {
        RunStatus outcome = RunStatus.FAILED;
        String error = "";
        try {
            outcome = sample();
        } catch (Stopped duringSetUp) {
            outcome = RunStatus.INTERRUPTED;
        } catch (IOException | RuntimeException | Error e) {
            error = describe(e);
        } finally {
            try {
                entry.closed();
            } finally {
                listener.onEnd(entry, outcome, error);
                ended.countDown();
            }
        }
    }

    private RunStatus sample() throws IOException {
        // The operator may have withdrawn the model since the run was submitted.
        limits.requireAllowed(request.needs().model());
        try (Engine engine = new Engine(limits.threads(), pool);
                Run run = open()) {
            store.dropUpload(entry.id());
            listener.onChanged(entry, request.changes().size());
            entry.opened(run);
            stop.minimalCompletionStage().thenAccept(run::stopAs);
            double before = workSeconds(run.latest());
            run.execute(
                    engine,
                    snapshot -> {
                        if (!progressed && workSeconds(snapshot) > before) {
                            progressed = true;
                            listener.onProgress(entry);
                        }
                    },
                    results -> new Report(results, DaemonAdvice.reword(results.summary())).writeTo(run.folder()));
            return run.latest().checkpoint().stopReason().isPresent() ? RunStatus.FINISHED : RunStatus.INTERRUPTED;
        }
    }

    private Run open() {
        List<String> changes = request.changes();
        if (!entry.folder().holdsRun()) {
            long start = System.nanoTime();
            Inversion inversion = Run.prepare(ProblemFiles.uploaded(store.inputs(entry.id()), changes), watchdog);
            return Run.create(entry.folder(), inversion, (System.nanoTime() - start) / 1e9, watchdog);
        }
        try {
            return Run.resume(entry.folder(), changes, Optional.empty(), watchdog);
        } catch (InputException e) {
            // The chains have passed the length that was asked for; kept, the changes would fail every resume.
            listener.onChanged(entry, changes.size());
            throw e;
        }
    }

    /** Grows with every piece of work that is saved, whatever the method. */
    private static double workSeconds(Snapshot snapshot) {
        Tally tally = snapshot.checkpoint().tally();
        return tally.warmUpSeconds() + tally.samplingSeconds();
    }

    private static String describe(Throwable e) {
        if (e instanceof InputException
                || e instanceof StoreException
                || e instanceof SamplingFailure
                || e instanceof Refusal
                || e instanceof IOException) {
            return StoreException.describe(e);
        }
        return e instanceof OutOfMemoryError
                ? "out of memory; use fewer cells, modes or chains"
                : "a fault in Sonde itself: " + e;
    }

    long memoryBytes() {
        return request.needs().memoryBytes();
    }

    boolean hasProgressed() {
        return progressed;
    }

    /** Whether the daemon went down during the run's last attempt, and the run has made no progress since. */
    boolean isCrashSuspect() {
        return afterCrash && !progressed;
    }

    /** Asks it to end within seconds, whatever its phase. */
    void stopAs(RunStatus status) {
        stop.complete(status);
        watchdog.stop();
    }

    /** Whether it ended in time. */
    boolean awaitEnd(Duration timeout) {
        try {
            return ended.await(timeout.toMillis(), TimeUnit.MILLISECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return false;
        }
    }
}
