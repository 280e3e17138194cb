package sonde.actors;

/**
 * The number of steps, or solves, between checkpoints. It alone follows the clock, and it has no effect on the draws.
 */
final class CheckpointInterval {
    /** Also about how long an interruption takes to be noticed. */
    private static final double SECONDS = 0.5;

    /** In a pool every piece ends with idle slots, and an interruption need not wait for its end. */
    private static final double POOLED_SECONDS = 3;

    private static final int MAX_GROWTH = 64;
    /** Keeps the draws in flight to a few megabytes. */
    private static final int MAX_VALUES = 1 << 19;

    private final double wanted;
    private final long maxRows;
    private long steps = 1;

    CheckpointInterval(int valuesPerStep, boolean pooled) {
        this.wanted = pooled ? POOLED_SECONDS : SECONDS;
        this.maxRows = Math.max(MAX_VALUES / valuesPerStep, 1);
    }

    long steps(long stride) {
        return Math.min(steps, maxRows * stride);
    }

    void took(double taken, double seconds) {
        if (taken > 0) {
            steps = (long) Math.max(Math.min(taken * wanted / seconds, (double) MAX_GROWTH * steps), 1);
        }
    }

    /** Starts again from a single step. */
    void forget() {
        steps = 1;
    }
}
