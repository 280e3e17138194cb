package sonde.storage;

import java.nio.file.AccessDeniedException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** A run folder cannot be used. The message names the folder and the cause, and is shown as it is. */
public final class StoreException extends RuntimeException {
    private final boolean refusal;

    private StoreException(String message, @Nullable Throwable cause, boolean refusal) {
        super(message, cause);
        this.refusal = refusal;
    }

    /** The user asked for something that cannot be done with this folder; nothing was touched. */
    static StoreException refusal(Path folder, String cause) {
        return new StoreException(folder + ": " + cause, null, true);
    }

    static StoreException failure(Path folder, String cause) {
        return new StoreException(folder + ": " + cause, null, false);
    }

    /** Takes what could not be done, such as "save a checkpoint". */
    public static StoreException failure(Path folder, String action, Exception cause) {
        return new StoreException(folder + ": cannot " + action + ": " + describe(cause), cause, false);
    }

    /** A cause in words: the messages of the commonest file errors are only a path. */
    public static String describe(Throwable cause) {
        if (cause instanceof AccessDeniedException) {
            return "permission denied for " + cause.getMessage();
        }
        if (cause instanceof NoSuchFileException) {
            return cause.getMessage() + " does not exist";
        }
        return String.valueOf(cause.getMessage());
    }

    public boolean isRefusal() {
        return refusal;
    }
}
