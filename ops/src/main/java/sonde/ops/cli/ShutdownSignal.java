package sonde.ops.cli;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.locks.LockSupport;

/** While open, delays the exit on Ctrl-C or SIGTERM, so that a run can save a checkpoint and report it. */
final class ShutdownSignal implements AutoCloseable {
    private final CountDownLatch closed = new CountDownLatch(1);
    private final CompletableFuture<Boolean> signalled = new CompletableFuture<>();
    private final Thread hook = new Thread(this::holdExit, "sonde-signal");

    ShutdownSignal() {
        Runtime.getRuntime().addShutdownHook(hook);
    }

    /** Runs at once if the signal has already come. */
    void onSignal(Runnable action) {
        signalled.minimalCompletionStage().thenRun(action);
    }

    /** Returns when the signal comes. */
    void await() {
        signalled.join();
    }

    private void holdExit() {
        signalled.complete(true);
        try {
            closed.await();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    @Override
    public void close() {
        closed.countDown();
        try {
            Runtime.getRuntime().removeShutdownHook(hook);
        } catch (IllegalStateException exiting) {
            // The JVM is exiting with the signal's own status, which this thread must not race to replace.
            while (true) {
                LockSupport.park();
            }
        }
    }
}
