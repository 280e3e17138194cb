package sonde.engine.api;

import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import sonde.engine.Engine;
import sonde.engine.Run;
import sonde.storage.RunFolder;

/** A run that this process alone may write, until it is closed. Its folder is the same as one that {@code sonde run} makes. */
public final class SondeRun implements AutoCloseable {
    private final Run run;
    private final AtomicBoolean used = new AtomicBoolean();

    SondeRun(Run run) {
        this.run = run;
    }

    /**
     * Opens an interrupted run to continue it, or a finished one to extend it.
     *
     * @param changes keys that {@code sonde resume --set} takes, with values as for {@link InverseProblem#set}
     */
    public static SondeRun resume(Path folder, Map<String, ?> changes) {
        return SondeException.guard(() -> new SondeRun(Run.resume(
                new RunFolder(folder),
                changes.entrySet().stream()
                        .map(change -> InverseProblem.assignment(change.getKey(), change.getValue()))
                        .sorted()
                        .toList())));
    }

    /**
     * Samples until the run stops or is interrupted, and writes its results. It can be called once.
     *
     * @param threads to compute on; the draws do not depend on it
     * @param listener hears of each checkpoint, on another thread; if it throws, the run fails
     * @throws SondeException if the run fails
     */
    public RunResult sample(int threads, Consumer<RunProgress> listener) {
        if (threads < 1) {
            throw new IllegalArgumentException("a run needs at least one thread");
        }
        if (used.getAndSet(true)) {
            throw new IllegalStateException("this run has been sampled or closed; open it again with SondeRun.resume");
        }
        return SondeException.guard(() -> {
            try (Engine engine = new Engine(threads)) {
                return RunResult.of(
                        run.folder(),
                        run.execute(engine, snapshot -> listener.accept(new RunProgress(snapshot)), results -> {}));
            }
        });
    }

    /** Makes {@link #sample} return soon, with a checkpoint saved. Any thread may call this. */
    public void interrupt() {
        run.interrupt();
    }

    /** Releases the folder. Call it only when {@link #sample} is not running. */
    @Override
    public void close() {
        used.set(true);
        run.close();
    }
}
