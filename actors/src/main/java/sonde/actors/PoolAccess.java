package sonde.actors;

import java.util.Optional;
import sonde.actors.outside.Session;
import sonde.actors.pool.TaskQueue;

/**
 * How a run's work goes through the task pool, if it does.
 *
 * @param session takes an outside model's solves one at a time
 * @param blockQueue takes whole blocks of a built-in model's work
 */
public record PoolAccess(Optional<Session> session, Optional<TaskQueue> blockQueue) implements AutoCloseable {
    public static final PoolAccess NONE = new PoolAccess(Optional.empty(), Optional.empty());

    public Optional<TaskQueue> queue() {
        return session.map(Session::queue).or(() -> blockQueue);
    }

    @Override
    public void close() {
        session.ifPresent(Session::close);
        blockQueue.ifPresent(TaskQueue::close);
    }
}
