package sonde.engine;

import java.util.Locale;

/** Where a run is in its life. */
public enum RunStatus {
    QUEUED,
    RUNNING,
    PAUSED,
    INTERRUPTED,
    FINISHED,
    CANCELLED,
    FAILED;

    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }
}
