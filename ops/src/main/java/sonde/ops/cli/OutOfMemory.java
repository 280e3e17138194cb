package sonde.ops.cli;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;

/** Ends the process with its cause when a thread dies for lack of memory, since whoever waits for that thread would hang. */
final class OutOfMemory implements Thread.UncaughtExceptionHandler {
    static final String MESSAGE = "error: out of memory, with a heap of "
            + Runtime.getRuntime().maxMemory() / 1_000_000
            + " MB; use fewer cells, modes or chains, or allow more with SONDE_JAVA_OPTS=-Xmx"
            + Math.max(2 * Runtime.getRuntime().maxMemory() / 1_000_000_000 + 1, 2) + "g";

    /** These are made now, since nothing can be made then. */
    private final byte[] line = ("\n" + MESSAGE + "\n").getBytes(StandardCharsets.UTF_8);

    private final FileOutputStream err = new FileOutputStream(FileDescriptor.err);

    private OutOfMemory() {}

    static void install() {
        // Halting needs a class that could not be loaded then; any use of the shutdown hooks loads it now.
        Runtime.getRuntime().removeShutdownHook(Thread.currentThread());
        Thread.setDefaultUncaughtExceptionHandler(new OutOfMemory());
    }

    /** Every run is safe at its last checkpoint, so nothing has to be closed first. */
    @Override
    public synchronized void uncaughtException(Thread thread, Throwable error) {
        if (error instanceof OutOfMemoryError || error.getCause() instanceof OutOfMemoryError) {
            try {
                err.write(line);
            } catch (IOException closed) {
                // The exit status is all that can be given.
            }
            Runtime.getRuntime().halt(ExitStatus.FAILED);
        }
        System.err.print("Exception in thread \"" + thread.getName() + "\" ");
        error.printStackTrace();
    }
}
