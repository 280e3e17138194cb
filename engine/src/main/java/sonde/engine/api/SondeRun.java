package sonde.engine.api;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import sonde.engine.results.Snapshot;
import sonde.engine.run.Engine;
import sonde.engine.run.Run;
import sonde.storage.RunFolder;

/** A run that this process alone may write, until it is closed. Its folder is the same as one that {@code sonde run} makes. */
public final class SondeRun implements AutoCloseable {
    private final Run run;
    private final AtomicBoolean used = new AtomicBoolean();

    /** Held while the store is in use. */
    private final Lock sampling = new ReentrantLock();

    private volatile boolean closing;
    private volatile @Nullable Thread listening;

    SondeRun(Run run) {
        this.run = run;
    }

    /**
     * Opens an interrupted run to continue it, or a finished one to extend it.
     *
     * @param changes keys that {@code sonde resume --set} takes, with values as for {@link InverseProblem#set}
     */
    public static SondeRun resume(Path folder, Map<String, ?> changes) {
        List<String> overrides = changes.entrySet().stream()
                .map(change -> InverseProblem.assignment(change.getKey(), change.getValue()))
                .sorted()
                .toList();
        return SondeException.guard(() -> new SondeRun(Run.resume(new RunFolder(folder), overrides)));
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
            throw spent();
        }
        sampling.lock();
        try {
            if (closing) {
                throw spent();
            }
            return SondeException.guard(() -> {
                try (Engine engine = new Engine(threads)) {
                    return RunResult.of(
                            run.folder(),
                            run.execute(engine, snapshot -> tell(listener, snapshot), results -> run.removeReport()));
                }
            });
        } finally {
            sampling.unlock();
            if (closing) {
                close();
            }
        }
    }

    private static IllegalStateException spent() {
        return new IllegalStateException("this run has been sampled or closed; open it again with SondeRun.resume");
    }

    private void tell(Consumer<RunProgress> listener, Snapshot snapshot) {
        listening = Thread.currentThread();
        try {
            listener.accept(new RunProgress(snapshot));
        } catch (RuntimeException e) {
            throw SondeException.ofListener(e);
        } finally {
            listening = null;
        }
    }

    /** Makes {@link #sample} return soon, with a checkpoint saved. Any thread may call this. */
    public void interrupt() {
        run.interrupt();
    }

    /**
     * Releases the folder, first interrupting {@link #sample} and waiting for it. Any thread may call this, any number of
     * times. The listener cannot wait, so after its call the folder is released as {@code sample} returns.
     */
    @Override
    public void close() {
        closing = true;
        if (!sampling.tryLock()) {
            run.interrupt();
            if (Thread.currentThread().equals(listening)) {
                return;
            }
            sampling.lock();
        }
        try {
            SondeException.guard(() -> {
                run.close();
                return this;
            });
        } finally {
            sampling.unlock();
        }
    }
}
