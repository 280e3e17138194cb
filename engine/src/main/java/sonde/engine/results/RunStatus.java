package sonde.engine.results;

import java.util.Locale;
import sonde.engine.Threads;

/** Where a run is in its life. */
public enum RunStatus {
    QUEUED,
    RUNNING,
    PAUSED,
    INTERRUPTED,
    FINISHED,
    CANCELLED,
    FAILED;

    /** The same results under this status, where a queue knows more than the store. Only the store can say finished. */
    public Results relabel(Results results) {
        return this == FINISHED ? results : new Results(results.snapshot(), this, results.draws(), Threads.all());
    }

    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }
}
