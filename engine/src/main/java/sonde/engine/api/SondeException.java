package sonde.engine.api;

import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import sonde.formats.InputException;
import sonde.inference.SamplingFailure;
import sonde.storage.StoreException;

/** A problem was refused, or a run failed. The message is the sentence that the command line would show. */
public final class SondeException extends RuntimeException {
    private final boolean badInput;

    private SondeException(@Nullable String message, RuntimeException cause, boolean badInput) {
        super(message, cause);
        this.badInput = badInput;
    }

    /** Whether what was given is at fault, as with exit status 2. Otherwise a run that had begun can be resumed. */
    public boolean isBadInput() {
        return badInput;
    }

    static SondeException ofListener(RuntimeException cause) {
        return new SondeException("the listener failed: " + cause, cause, false);
    }

    /** Keeps internal exceptions from callers. */
    static <T> T guard(Supplier<T> action) {
        try {
            return action.get();
        } catch (InputException e) {
            throw new SondeException(e.getMessage(), e, true);
        } catch (StoreException e) {
            throw new SondeException(e.getMessage(), e, e.isRefusal());
        } catch (SamplingFailure e) {
            throw new SondeException(e.getMessage(), e, false);
        } catch (SondeException e) {
            throw e;
        } catch (RuntimeException e) {
            throw new SondeException("a fault in Sonde itself: " + e, e, false);
        }
    }
}
