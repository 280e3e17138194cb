package sonde.actors.pool;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import sonde.api.ModelOutage;
import sonde.inference.SamplingFailure;
import sonde.protocol.Answer;
import sonde.protocol.Task;

/** Does one run's tasks on threads of this process. Whoever calls it decides how many go on at once. */
public final class Slots implements AutoCloseable {
    /** A model may ignore an interruption, and is then left to finish alone. */
    private static final long CLOSING_SECONDS = 5;

    private final Supplier<Bench> benches;
    private final ExecutorService threads = Executors.newCachedThreadPool(Daemons.named("sonde-slot"));
    private final Deque<Bench> idle = new ArrayDeque<>();
    private final Set<Long> wanted = new HashSet<>();
    private final Map<Long, Thread> working = new HashMap<>();
    private boolean closed;

    public Slots(Supplier<Bench> benches) {
        this.benches = benches;
    }

    /** Calls one of the two when the task ends, even if it was cancelled. */
    public synchronized void start(long id, Task task, Consumer<Answer> answered, Consumer<String> failed) {
        wanted.add(id);
        threads.execute(() -> {
            Answer answer;
            try {
                answer = perform(id, task);
            } catch (ModelOutage | SamplingFailure e) {
                failed.accept(String.valueOf(e.getMessage()));
                return;
            } catch (RuntimeException | Error e) {
                failed.accept(e.toString());
                return;
            }
            answered.accept(answer);
        });
    }

    private Answer perform(long id, Task task) throws ModelOutage {
        Optional<Bench> used = enter(id);
        Bench bench = null;
        boolean sound = false;
        try {
            bench = used.orElseGet(benches);
            Answer answer = bench.perform(task);
            sound = true;
            return answer;
        } finally {
            if (!leave(id, sound ? bench : null) && bench != null) {
                bench.close();
            }
        }
    }

    private synchronized Optional<Bench> enter(long id) throws ModelOutage {
        if (closed || !wanted.contains(id)) {
            throw new ModelOutage("the solve was stopped");
        }
        working.put(id, Thread.currentThread());
        return Optional.ofNullable(idle.pollFirst());
    }

    /** Says whether the bench is kept for another task. One that was interrupted is in no known state. */
    private synchronized boolean leave(long id, @Nullable Bench bench) {
        working.remove(id);
        boolean undisturbed = wanted.remove(id) && !closed;
        return !Thread.interrupted() && undisturbed && bench != null && idle.offerFirst(bench);
    }

    public synchronized void cancel(long id) {
        wanted.remove(id);
        Optional.ofNullable(working.get(id)).ifPresent(Thread::interrupt);
    }

    /** Stops what is under way, and ends the models. */
    @Override
    public void close() {
        synchronized (this) {
            if (closed) {
                return;
            }
            closed = true;
            working.values().forEach(Thread::interrupt);
            idle.forEach(bench -> threads.execute(bench::close));
            idle.clear();
            threads.shutdown();
        }
        try {
            threads.awaitTermination(CLOSING_SECONDS, TimeUnit.SECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
