package sonde.engine;

import java.io.IOException;
import java.io.Writer;
import java.nio.file.Path;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import sonde.actors.Progress;
import sonde.actors.outside.Simulator;
import sonde.api.ForwardModel;
import sonde.formats.InputException;
import sonde.formats.SourceFile;
import sonde.formats.problem.Experiment;
import sonde.formats.results.ResultTables;
import sonde.inference.Warning;
import sonde.inference.diagnostics.Convergence;
import sonde.inference.posterior.Observations;
import sonde.inference.sampling.Draws;
import sonde.protocol.Checkpoint;
import sonde.storage.RunFolder;
import sonde.storage.StoredRun;

/** A run opened for reading, as of its latest checkpoint, even while another process goes on with it. */
public final class RunView implements AutoCloseable {
    private final StoredRun store;
    private final Inversion inversion;

    private RunView(StoredRun store, Inversion inversion) {
        this.store = store;
        this.inversion = inversion;
        if (inversion.plan().models() instanceof Simulator simulator) {
            simulator.consult(store::solve);
        }
    }

    public static RunView open(RunFolder folder) {
        StoredRun store = StoredRun.read(folder);
        try {
            return new RunView(store, Inversion.restore(store.inputs(), store.setup()));
        } catch (RuntimeException e) {
            store.close();
            throw e;
        }
    }

    public Inversion inversion() {
        return inversion;
    }

    public StoredRun store() {
        return store;
    }

    /** With diagnostics worked out afresh. */
    public Results results() {
        Checkpoint checkpoint = store.checkpoint();
        Draws draws = inversion.plan().load(store);
        Convergence convergence = checkpoint.warmingUp()
                ? Convergence.UNKNOWN
                : inversion.plan().stop().judge(draws, Threads.all());
        Progress progress = new Progress(
                checkpoint,
                convergence,
                checkpoint.warmingUp() ? 0 : checkpoint.step(),
                inversion.plan().method().next(checkpoint.method()).warnings());
        RunStatus status = checkpoint.stopReason().isPresent()
                ? RunStatus.FINISHED
                : store.folder().hasWriter() ? RunStatus.RUNNING : RunStatus.INTERRUPTED;
        return new Results(new Snapshot(inversion, progress), status, draws, Threads.all());
    }

    private boolean hasDraws() {
        Checkpoint checkpoint = store.checkpoint();
        return !checkpoint.warmingUp() && checkpoint.step() >= checkpoint.stride();
    }

    void requireDraws() {
        if (!hasDraws()) {
            throw new InputException(
                    store.folder().path().toString(),
                    "the run has no draws yet; wait for its warm-up to end, or resume it");
        }
    }

    Draws draws() {
        requireDraws();
        return inversion.plan().load(store);
    }

    /** A warning unless the run has finished and converged, for whoever takes its draws away. */
    public Optional<Warning> caveat() {
        return results().snapshot().caveat();
    }

    /** Writes the posterior's predictions at the places in a file, as in {@code predictions.csv}. */
    public void predict(Path places, Writer out, Consumer<Warning> warnings) throws IOException {
        if (inversion.problem().experiment().model().keys().contains("url")) {
            throw new InputException(
                    places.toString(),
                    "a served model is not told where the data are, so it cannot predict at new places; have it give more rows, with use = 0");
        }
        Experiment there = inversion.problem().experiment().at(SourceFile.readTable(places));
        Supplier<ForwardModel> models = Models.prepare(there, warning -> {});
        Observations data = inversion.problem().noise().observations(there.data());
        there.data().table().skippedLines().forEach(warnings);
        if (inversion.problem().noise().scales() && !there.data().hasSd()) {
            warnings.accept(new Warning(
                    "no_sd",
                    "The run's noise multiplies an sd column, and " + places
                            + " has none, so the predictive bands are left empty."));
        }
        ResultTables.byDatum(
                out,
                there.data(),
                new Predictions(
                                inversion,
                                data,
                                Solver.onModel(inversion, models, Threads.all()),
                                draws(),
                                Threads.all())
                        .columns());
    }

    @Override
    public void close() {
        store.close();
    }
}
