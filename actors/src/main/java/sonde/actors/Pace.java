package sonde.actors;

/**
 * How many steps the chains take, or solves are made for each, between checkpoints. This is the one thing that follows the clock, and it has no
 * bearing on the draws.
 */
final class Pace {
    /** Also about how long an interruption takes to be noticed. */
    private static final double SECONDS = 0.5;

    private static final int MOST_GROWTH = 64;
    /** Keeps the draws in flight to a few megabytes. */
    private static final int MOST_VALUES = 1 << 19;

    private final long mostRows;
    private long steps = 1;

    Pace(int valuesPerStep) {
        this.mostRows = Math.max(MOST_VALUES / valuesPerStep, 1);
    }

    long steps(long stride) {
        return Math.min(steps, mostRows * stride);
    }

    void took(double taken, double seconds) {
        if (taken > 0) {
            steps = (long) Math.max(Math.min(taken * SECONDS / seconds, (double) MOST_GROWTH * steps), 1);
        }
    }

    /** Starts again from a single step. */
    void forget() {
        steps = 1;
    }
}
