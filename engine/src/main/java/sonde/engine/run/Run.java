package sonde.engine.run;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Stream;
import sonde.actors.Meters;
import sonde.actors.PoolAccess;
import sonde.actors.Progress;
import sonde.actors.Runner;
import sonde.actors.outside.Session;
import sonde.actors.outside.Simulator;
import sonde.actors.pool.Stopped;
import sonde.engine.problem.Inversion;
import sonde.engine.problem.Models;
import sonde.engine.problem.Outside;
import sonde.engine.problem.Preflight;
import sonde.engine.problem.ProblemFiles;
import sonde.engine.results.EstimateWriter;
import sonde.engine.results.ResultFiles;
import sonde.engine.results.Results;
import sonde.engine.results.RunStatus;
import sonde.engine.results.Snapshot;
import sonde.engine.results.Summary;
import sonde.formats.InputException;
import sonde.formats.problem.Keys;
import sonde.formats.problem.Settings;
import sonde.inference.Figures;
import sonde.inference.Warning;
import sonde.inference.diagnostics.Draws;
import sonde.inference.sampling.StopRule;
import sonde.protocol.Checkpoint;
import sonde.protocol.Inputs;
import sonde.protocol.Setup;
import sonde.protocol.Tally;
import sonde.storage.AtomicFile;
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
    private volatile Inversion inversion;
    private volatile PoolAccess helpers = PoolAccess.NONE;
    private Consumer<String> notices = notice -> {};
    private boolean filesChanged;
    private final ResultFiles results;
    private final EstimateWriter estimates;
    private final Meters meters = new Meters();
    private volatile Snapshot latest;
    private volatile RunStatus wanted = RunStatus.RUNNING;
    private volatile long savedAt = System.nanoTime();
    private long summarisedAt = savedAt - SUMMARY_NANOS;

    private Run(RunStore store, Inversion inversion) {
        this.store = store;
        this.inversion = inversion;
        this.results = new ResultFiles(store.folder(), inversion);
        this.latest = new Snapshot(
                inversion, inversion.plan().unchecked(inversion.plan().migrate(store.checkpoint())));
        this.estimates = new EstimateWriter(inversion);
    }

    /** Makes a run folder, which can be resumed from the moment that it exists. */
    public static Run create(RunFolder folder, Inversion inversion, double setupSeconds) {
        Checkpoint first = Checkpoint.before(inversion.plan().method().start(), Tally.ofSeconds(setupSeconds, 0, 0));
        return new Run(Staging.create(folder, inversion.inputs(), inversion.setup(), first), inversion);
    }

    /** Reads a problem for a run, which unlike a check may start the user's own code. */
    public static Inversion prepare(ProblemFiles files) {
        ProblemFiles.Opened opened = files.open();
        List<String> declared = Outside.declarations(opened.experiment());
        return declared.isEmpty()
                ? Inversion.prepare(files, opened)
                : Inversion.prepare(files.reusing(opened).with(declared));
    }

    /** Refuses overrides that would change the posterior or the draws. */
    public static void requireResumable(List<String> overrides) {
        for (String override : overrides) {
            String key = Settings.keyOf(override);
            if (!Keys.RESUMABLE.contains(key)) {
                throw new InputException(
                        "--set " + override,
                        "a run cannot change " + key + " once it has begun; start a new one for that."
                                + " It can change " + String.join(", ", Keys.RESUMABLE));
            }
        }
    }

    /** Opens a run to go on with it. The overrides are kept for later resumes too. */
    public static Run resume(RunFolder folder, List<String> overrides) {
        return resume(folder, overrides, Optional.empty());
    }

    /** Also takes an outside model's files again from a folder. They are kept only once a stored solve has come out as before. */
    public static Run resume(RunFolder folder, List<String> overrides, Optional<Path> modelFiles) {
        requireResumable(overrides);
        RunStore store = RunStore.open(folder);
        try {
            Inputs stored = store.inputs();
            Inputs inputs = new Inputs(
                    stored.problem(),
                    stored.files(),
                    Stream.concat(stored.overrides().stream(), overrides.stream())
                            .toList(),
                    stored.defaults());
            Run run = new Run(
                    store,
                    Inversion.restore(
                            modelFiles
                                    .map(from -> Outside.withFilesFrom(from, inputs))
                                    .orElse(inputs),
                            store.setup()));
            run.inversion.requireRunnable();
            Outside.requireSameRejections(
                    stored,
                    run.inversion,
                    run.latest.checkpoint().tally().unsolvable() > 0 && run.latest.storedDraws() > 0);
            run.filesChanged = modelFiles.isPresent();
            if (run.filesChanged && !(run.inversion.models() instanceof Simulator)) {
                throw new InputException(
                        "--model-files",
                        "this model is called directly, so it has no stored solve by which to test new files; start a new run");
            }
            StopRule rule = run.inversion.plan().stop();
            if (rule.fixedLength() && rule.steps() < run.latest.steps()) {
                throw run.inversion
                        .problem()
                        .experiment()
                        .settings()
                        .bad(
                                "stop.steps",
                                "the chains have already taken " + Figures.count(run.latest.steps())
                                        + " steps, and a run cannot be shortened");
            }
            if (!overrides.isEmpty()) {
                store.replace(inputs);
            }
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
    public ObjectNode execute(Engine engine, Consumer<Snapshot> listener, Consumer<Results> reporter) {
        try (PoolAccess opened = Outsourcing.open(engine, inversion, store, notices)) {
            helpers = opened;
            if (wanted != RunStatus.RUNNING) {
                stopAs(wanted);
            }
            if (!filesChanged) {
                writeInputs();
            }
            inversion.otherRounding().ifPresent(warning -> record(List.of(warning)));
            rehearse();
            Runner.Outcome outcome = engine.runner()
                    .run(new Runner.Request(
                            inversion.plan(),
                            store,
                            meters,
                            progress -> {
                                onSaved(progress);
                                estimates.offer(
                                        latest,
                                        () -> results.writeAll(
                                                new Results(latest, RunStatus.RUNNING, Draws.NONE, engine.parallel()),
                                                reporter));
                                listener.accept(latest);
                            },
                            () -> wanted != RunStatus.RUNNING,
                            opened));
            latest = new Snapshot(inversion, outcome.progress());
            return latest.checkpoint().stopReason().isPresent()
                    ? results.writeAll(
                            new Results(latest, RunStatus.FINISHED, outcome.draws(), engine.parallel()), reporter)
                    : results.writeSummary(unfinished(wanted));
        } catch (Stopped e) {
            Progress last = latest.progress();
            latest = new Snapshot(
                    inversion,
                    new Progress(
                            last.checkpoint().stopped(Optional.empty()),
                            last.convergence(),
                            last.checkedStep(),
                            last.report()));
            return results.writeSummary(unfinished(wanted));
        } catch (RuntimeException e) {
            recordFailure(e);
            throw e;
        }
    }

    /** For a reporter that writes no page: the one that is there tells of other draws. */
    public void removeReport() {
        results.remove(REPORT);
    }

    private void writeInputs() {
        results.writeInputs();
        String hashes = Outside.hashes(inversion.inputs());
        try {
            if (!hashes.isEmpty()) {
                AtomicFile.writeText(folder().path().resolve("inputs/model.sha256"), out -> out.write(hashes));
            }
        } catch (IOException e) {
            throw StoreException.failure(folder().path(), "copy the inputs", e);
        }
    }

    /** An outside model is first tried here, where its solves can be stored: is it the same as before, and do the data suit it? */
    private void rehearse() {
        if (!Models.isOutside(inversion.problem().experiment())) {
            return;
        }
        results.writeSummary(summary());
        helpers.session().ifPresent(Session::requireUnchanged);
        if (filesChanged) {
            store.replace(inversion.inputs());
            writeInputs();
        }
        if (latest.checkpoint().tally().modelEvaluations() == 0) {
            record(Preflight.scale(inversion.problem(), inversion.plan()).stream()
                    .toList());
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

    private void onSaved(Progress progress) {
        latest = new Snapshot(inversion, progress);
        savedAt = System.nanoTime();

        if (savedAt - summarisedAt >= SUMMARY_NANOS) {
            summarisedAt = savedAt;
            results.writeSummary(summary());
        }
    }

    private void recordFailure(RuntimeException failure) {
        ObjectNode summary = Summary.of(latest, RunStatus.FAILED, Double.NaN);
        summary.withArray("warnings")
                .addObject()
                .put("code", "failed")
                .put("message", String.valueOf(failure.getMessage()));
        try {
            results.writeSummary(summary);
        } catch (StoreException e) {
            failure.addSuppressed(e);
        }
    }

    /** Asks {@link #execute} to return at the next checkpoint. Any thread may call this, and the methods below. */
    public void interrupt() {
        stopAs(RunStatus.INTERRUPTED);
    }

    /** As {@link #interrupt}, with the status that the summary is then to give. */
    public void stopAs(RunStatus status) {
        wanted = status;
        helpers.backlog().ifPresent(backlog -> backlog.abandon(new Stopped()));
    }

    /** The summary of a running run, as of the latest checkpoint. */
    public ObjectNode summary() {
        return unfinished(RunStatus.RUNNING);
    }

    /** Until the run ends, its result files are those of any estimate. */
    private ObjectNode unfinished(RunStatus status) {
        return Summary.of(latest, status, Double.NaN)
                .put("approximate", latest.isApproximate() || estimates.hasWritten());
    }

    public Inversion inversion() {
        return inversion;
    }

    public RunFolder folder() {
        return store.folder();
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
        store.close();
    }
}
