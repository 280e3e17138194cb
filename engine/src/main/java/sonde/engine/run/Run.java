package sonde.engine.run;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import sonde.actors.Meters;
import sonde.actors.PoolAccess;
import sonde.actors.Progress;
import sonde.actors.Runner;
import sonde.actors.outside.Session;
import sonde.actors.pool.Stopped;
import sonde.engine.Watchdog;
import sonde.engine.WatchedParallel;
import sonde.engine.problem.Inversion;
import sonde.engine.problem.Outside;
import sonde.engine.problem.Preflight;
import sonde.engine.problem.ProblemFiles;
import sonde.engine.results.EstimateWriter;
import sonde.engine.results.ResultFiles;
import sonde.engine.results.Results;
import sonde.engine.results.RunStatus;
import sonde.engine.results.Snapshot;
import sonde.engine.results.Summary;
import sonde.engine.results.Verdict;
import sonde.formats.InputException;
import sonde.formats.problem.Keys;
import sonde.formats.problem.Settings;
import sonde.inference.Parallel;
import sonde.inference.Warning;
import sonde.inference.diagnostics.Draws;
import sonde.protocol.Checkpoint;
import sonde.protocol.Setup;
import sonde.protocol.StopReason;
import sonde.protocol.Tally;
import sonde.storage.RunFolder;
import sonde.storage.RunStore;
import sonde.storage.Staging;
import sonde.storage.StoreException;

/** A run that this process alone may write, until it is closed. */
public final class Run implements AutoCloseable {
    public static final String REPORT = "report.html";

    /** The live summary is rewritten at most this often. */
    private static final long SUMMARY_NANOS = TimeUnit.MILLISECONDS.toNanos(400);

    private final RunStore store;
    private final Watchdog watchdog;
    private volatile Inversion inversion;
    private volatile PoolAccess helpers = PoolAccess.NONE;
    private Consumer<String> notices = notice -> {};
    private boolean filesChanged;
    /** False once sampling has ended or been given up, after which a late checkpoint is ignored. */
    private boolean sampling = true;

    private final ResultFiles results;
    private final EstimateWriter estimates;
    private final Meters meters = new Meters();
    private volatile Snapshot latest;
    private volatile RunStatus wanted = RunStatus.RUNNING;
    private volatile long savedAt = System.nanoTime();
    private long summarisedAt = savedAt - SUMMARY_NANOS;

    private Run(RunStore store, Inversion inversion, Watchdog watchdog) {
        this.watchdog = watchdog;
        this.store = store;
        this.inversion = inversion;
        this.results = new ResultFiles(store.folder(), inversion);
        this.latest = Preparation.lastCheckpoint(store, inversion);
        this.estimates = new EstimateWriter(inversion);
    }

    /** Makes a run folder, which can be resumed from the moment that it exists. */
    public static Run create(RunFolder folder, Inversion inversion, double setupSeconds) {
        return create(folder, inversion, setupSeconds, new Watchdog());
    }

    /** The same, under the watchdog that has watched its set-up. */
    public static Run create(RunFolder folder, Inversion inversion, double setupSeconds, Watchdog watchdog) {
        return create(
                folder,
                inversion,
                Checkpoint.before(inversion.plan().method().start(), Tally.ofSeconds(setupSeconds, 0, 0)),
                watchdog);
    }

    static Run create(RunFolder folder, Inversion inversion, Checkpoint first, Watchdog watchdog) {
        return new Run(Staging.create(folder, inversion.inputs(), inversion.setup(), first), inversion, watchdog);
    }

    /** Reads a problem for a run, which unlike a check may start the user's own code. */
    public static Inversion prepare(ProblemFiles files) {
        return Preparation.prepare(files, files.open());
    }

    /** The same, obeying {@link Watchdog#stop} and {@code stop.time}. */
    public static Inversion prepare(ProblemFiles files, Watchdog watchdog) {
        return Preparation.prepare(files, watchdog);
    }

    /** Refuses overrides that would change the posterior or the draws. */
    public static void requireResumable(List<String> overrides) {
        for (String override : overrides) {
            String key = Settings.keyOf(override);
            if (!Keys.RESUMABLE.contains(Keys.unnamed(key))) {
                throw new InputException(
                        "--set " + override,
                        "a run cannot change " + key + " once it has begun; start a new one for that."
                                + " It can change " + String.join(", ", Keys.RESUMABLE));
            }
        }
    }

    /** Opens a run to go on with it. The overrides are kept for later resumes too. */
    public static Run resume(RunFolder folder, List<String> overrides) {
        return resume(folder, overrides, Optional.empty(), new Watchdog());
    }

    /** Also takes an outside model's files again from a folder. They are kept only once a stored solve has come out as before. */
    public static Run resume(RunFolder folder, List<String> overrides, Optional<Path> modelFiles, Watchdog watchdog) {
        requireResumable(overrides);
        RunStore store = RunStore.open(folder);
        try {
            Run run = new Run(store, Preparation.restore(store, overrides, modelFiles, watchdog), watchdog);
            run.filesChanged = modelFiles.isPresent();
            return run;
        } catch (RuntimeException e) {
            store.close();
            throw e;
        }
    }

    /**
     * Samples until the run stops or is interrupted, and writes its results.
     *
     * @param listener hears of each checkpoint, on another thread
     * @param reporter writes any further results, before the summary says that the run has finished
     * @return the summary, as written
     */
    @SuppressWarnings("try") // the pool has only to be open for the results
    public ObjectNode execute(Engine engine, Consumer<Snapshot> listener, Consumer<Results> reporter) {
        watchdog.limitTo(inversion.plan().timeLimit());
        Parallel parallel = new WatchedParallel(engine.parallel(), watchdog);
        try {
            try (PoolAccess pool = open(engine)) {
                Optional<Draws> draws = sample(
                        engine,
                        pool,
                        listener,
                        () -> results.writeSummary(results.writeAll(
                                new Results(latest, RunStatus.RUNNING, Draws.NONE, parallel), reporter, watchdog)));
                if (draws.isPresent() && latest.checkpoint().stopReason().isPresent()) {
                    return finish(() -> new Results(latest, RunStatus.FINISHED, draws.get(), parallel), reporter);
                }
            }
            if (watchdog.isStopped() || !watchdog.isOutOfTime()) {
                return writeInterrupted();
            }
            // The solves that were given up have ended with their queue, so the results need another.
            try (PoolAccess pool = open(engine)) {
                return finish(() -> reloaded(parallel), reporter);
            }
        } catch (RuntimeException | OutOfMemoryError e) {
            recordFailure(e);
            throw e;
        }
    }

    private PoolAccess open(Engine engine) {
        helpers = Outsourcing.open(engine, inversion, store, notices);
        if (wanted != RunStatus.RUNNING) {
            stopAs(wanted);
        }
        return helpers;
    }

    /** The draws; nothing if work under way was given up. After this the store takes no further checkpoint. */
    private Optional<Draws> sample(Engine engine, PoolAccess pool, Consumer<Snapshot> listener, Runnable estimate) {
        Optional<Runner.Outcome> outcome;
        try {
            outcome = Optional.of(watchdog.run(Watchdog.Phase.SAMPLING, "sampling", () -> {
                if (!filesChanged) {
                    writeInputs();
                }
                inversion.otherRounding().ifPresent(warning -> record(List.of(warning)));
                rehearse();
                Consumer<Progress> saved =
                        progress -> onSaved(progress, estimate).ifPresent(listener);
                BooleanSupplier over = () -> watchdog.isStopped() || watchdog.isOutOfTime();
                return engine.runner().run(new Runner.Request(inversion.plan(), store, meters, saved, over, pool));
            }));
        } catch (Stopped e) {
            outcome = Optional.empty();
        } finally {
            synchronized (results) {
                sampling = false;
            }
        }
        outcome.ifPresent(end -> latest = new Snapshot(inversion, end.progress()));
        // A stored reason must not be lost: the run has then stopped, and only its surrogate's check was cut short.
        boolean stored = store.seal().stopReason().isPresent();
        if (watchdog.isOutOfTime()
                && !watchdog.isStopped()
                && (outcome.isEmpty() || latest.checkpoint().stopReason().isEmpty())) {
            if (!stored) {
                store.seal(StopReason.TIME);
            }
            latest = latest.stopped(Optional.of(StopReason.TIME));
        }
        return outcome.map(Runner.Outcome::draws);
    }

    private Results reloaded(Parallel parallel) {
        Results stored = Results.load(store, inversion, RunStatus.FINISHED, parallel);
        latest = stored.snapshot().stopped(Optional.of(StopReason.TIME));
        return new Results(latest, RunStatus.FINISHED, stored.draws(), parallel);
    }

    /** Writes the result files, and last the summary that says that they are there. */
    private ObjectNode finish(Supplier<Results> source, Consumer<Results> reporter) {
        try {
            return results.writeSummary(watchdog.run(
                    Watchdog.Phase.RESULTS,
                    "writing the results",
                    () -> results.writeAll(source.get(), reporter, watchdog)));
        } catch (Stopped e) {
            if (watchdog.isStopped()) {
                return writeInterrupted();
            }
            latest = latest.stopped(Optional.of(StopReason.TIME));
            results.removeUnwritten();
            removeReport();
            return results.writeSummary(
                    Summary.withWarning(
                            Summary.of(latest, RunStatus.FINISHED, Double.NaN),
                            new Warning(
                                    "results_cut_short",
                                    "The time limit ran out before all the result files were written. Go on with 'sonde resume' and a higher stop.time.")));
        }
    }

    private ObjectNode writeInterrupted() {
        latest = latest.stopped(Optional.empty());
        return results.writeSummary(unfinished(wanted == RunStatus.RUNNING ? RunStatus.INTERRUPTED : wanted));
    }

    /** For a reporter that writes no page: the one that is there tells of other draws. */
    public void removeReport() {
        results.remove(REPORT);
    }

    private void writeInputs() {
        results.writeInputs(Outside.hashes(inversion.inputs()));
    }

    /** An outside model is first tried here, where its solves can be stored: is it the same as before, and do the data suit it? */
    private void rehearse() {
        if (!inversion.isOutside()) {
            return;
        }
        results.writeSummary(summary());
        helpers.session().ifPresent(Session::requireUnchanged);
        if (filesChanged) {
            store.replace(inversion.inputs());
            writeInputs();
        }
        if (latest.checkpoint().tally().modelEvaluations() == 0) {
            record(Preflight.scale(inversion.whole(), inversion.plan()));
        }
    }

    /** Keeps warnings with the set-up, and tells of those that are new. */
    private void record(List<Warning> warnings) {
        Setup setup = inversion.setup();
        List<Warning> fresh = warnings.stream()
                .filter(warning -> !setup.warnings().contains(warning))
                .toList();
        if (!fresh.isEmpty()) {
            inversion = inversion.with(
                    setup.with(Stream.concat(setup.warnings().stream(), fresh.stream())
                            .toList()),
                    inversion.plan());
            store.replace(inversion.setup());
            fresh.forEach(warning -> notices.accept(warning.message()));
        }
    }

    /** Says who is to hear, on any thread, of what the user should know before the run ends. Call it before {@link #execute}. */
    public void onNotice(Consumer<String> listener) {
        notices = listener;
    }

    private Optional<Snapshot> onSaved(Progress progress, Runnable estimate) {
        synchronized (results) {
            if (!sampling) {
                return Optional.empty();
            }
            latest = new Snapshot(inversion, progress);
            savedAt = System.nanoTime();
            if (savedAt - summarisedAt >= SUMMARY_NANOS) {
                summarisedAt = savedAt;
                results.writeSummary(summary());
            }
            estimates.offer(latest, estimate);
            return Optional.of(latest);
        }
    }

    private void recordFailure(Throwable failure) {
        ObjectNode summary = Summary.withWarning(
                Summary.of(latest, RunStatus.FAILED, Double.NaN),
                new Warning(
                        "failed",
                        failure instanceof OutOfMemoryError
                                ? "out of memory; use fewer cells, modes or chains, or a larger heap"
                                : String.valueOf(failure.getMessage())));
        try {
            results.writeSummary(summary);
        } catch (StoreException e) {
            failure.addSuppressed(e);
        }
    }

    /** Asks {@link #execute} to return within seconds, at the next checkpoint or else the last. Any thread may call this, and the methods below. */
    public void interrupt() {
        stopAs(RunStatus.INTERRUPTED);
    }

    /** As {@link #interrupt}, with the status that the summary is then to give. */
    public void stopAs(RunStatus status) {
        wanted = status;
        watchdog.stop();
        helpers.queue().ifPresent(queue -> queue.abandon(new Stopped()));
    }

    /** The summary of a running run, as of the latest checkpoint. */
    public ObjectNode summary() {
        return unfinished(RunStatus.RUNNING);
    }

    /** Until the run ends, its result files are those of any estimate. */
    private ObjectNode unfinished(RunStatus status) {
        return Verdict.putInto(Summary.of(latest, status, Double.NaN)
                .put("approximate", latest.isApproximate() || estimates.hasWritten()));
    }

    public Inversion inversion() {
        return inversion;
    }

    public RunFolder folder() {
        return store.folder();
    }

    public Watchdog.Activity activity() {
        return watchdog.activity();
    }

    public Meters meters() {
        return meters;
    }

    public Snapshot latest() {
        return latest;
    }

    public double checkpointAgeSeconds() {
        return (System.nanoTime() - savedAt) / 1e9;
    }

    @Override
    public void close() {
        results.close();
        store.close();
    }
}
