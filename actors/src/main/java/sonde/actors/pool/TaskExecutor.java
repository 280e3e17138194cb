package sonde.actors.pool;

import sonde.protocol.Task;

/**
 * Executes a {@link PoolMember}'s tasks, here or on a worker. The pool calls it under its lock, so it must not block.
 */
public interface TaskExecutor {
    /** The member must be told of the outcome exactly once, even if the task is cancelled. */
    void start(TaskQueue run, long id, Task task);

    /** The answer is no longer needed. */
    void cancel(TaskQueue run, long id);

    /** The run has ended. */
    void forget(TaskQueue run);
}
