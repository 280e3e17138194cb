package sonde.actors.pool;

import sonde.protocol.Task;

/** Where a {@link Seat}'s tasks go. The pool calls it under its lock, so it must not wait. */
public interface Hand {
    /** The seat is to be told of the outcome exactly once, even if the task is cancelled. */
    void start(Backlog run, long id, Task task);

    /** The answer is no longer needed. */
    void cancel(Backlog run, long id);

    /** The run has ended. */
    void forget(Backlog run);
}
