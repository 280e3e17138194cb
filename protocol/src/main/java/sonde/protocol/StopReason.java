package sonde.protocol;

import java.util.Locale;

/** Why sampling ended. The labels are stored, and appear in {@code summary.json}. */
public enum StopReason {
    /** The diagnostics met the stop rule. */
    CONVERGED,
    /** The fixed length was reached. */
    STEPS,
    MAX_STEPS,
    /** The true solves allowed were used up. */
    BUDGET,
    TIME;

    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }
}
