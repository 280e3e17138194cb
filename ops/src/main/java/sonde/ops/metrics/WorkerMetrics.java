package sonde.ops.metrics;

import java.util.function.ToDoubleFunction;
import sonde.actors.pool.Pool;
import sonde.actors.pool.PoolMember;

/** The series of a pool and its workers. A worker that has gone leaves none. */
final class WorkerMetrics {
    private WorkerMetrics() {}

    static void write(Pool.Reading pool, StringBuilder out) {
        total(out, "sonde_workers", "Workers that have joined", pool.workers().size());
        total(out, "sonde_tasks_waiting", "Solves or blocks that no slot has taken", pool.waiting());
        total(out, "sonde_tasks_reissued_total", "Tasks given out again because their worker was lost or slow", (double)
                pool.reissued());
        each(out, pool, "sonde_worker_slots", "Tasks that a worker can do at once", PoolMember.Reading::slots);
        each(out, pool, "sonde_worker_busy_slots", "Tasks that a worker holds", PoolMember.Reading::busy);
        each(out, pool, "sonde_worker_reachable", "1 if a worker answers", worker -> worker.reachable() ? 1 : 0);
        each(out, pool, "sonde_worker_tasks_total", "Tasks that a worker was first to answer", worker ->
                (double) worker.tasks());
        each(out, pool, "sonde_worker_solves_total", "Solves of the true model in those tasks", worker ->
                (double) worker.solves());
        each(out, pool, "sonde_worker_failures_total", "Tasks that failed on a worker", worker ->
                (double) worker.failed());
        each(
                out,
                pool,
                "sonde_worker_busy_seconds_total",
                "Time that a worker has held tasks, summed over its slots",
                PoolMember.Reading::busySeconds);
    }

    private static void total(StringBuilder out, String name, String help, double value) {
        out.append(RunMetrics.header(name, help))
                .append(name)
                .append(' ')
                .append(value)
                .append('\n');
    }

    private static void each(
            StringBuilder out,
            Pool.Reading pool,
            String name,
            String help,
            ToDoubleFunction<PoolMember.Reading> value) {
        out.append(RunMetrics.header(name, help));
        pool.workers()
                .forEach(worker -> RunMetrics.sample(out, name, value.applyAsDouble(worker), "worker", worker.name()));
    }
}
