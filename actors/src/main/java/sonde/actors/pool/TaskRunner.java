package sonde.actors.pool;

import sonde.api.ModelOutage;
import sonde.protocol.Answer;
import sonde.protocol.Task;

/** Does one run's tasks, one at a time. After a failure it is closed, and another takes its place. */
public interface TaskRunner extends AutoCloseable {
    /** It should give up soon if its thread is interrupted. */
    Answer perform(Task task) throws ModelOutage;

    @Override
    default void close() {}
}
