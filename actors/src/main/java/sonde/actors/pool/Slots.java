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
    static final String OUT_OF_MEMORY =
            "out of memory; use fewer cells or copies of the model, or allow more with SONDE_JAVA_OPTS=-Xmx8g";

    /** A model may ignore an interruption, and is then left to finish alone. */
    private static final long CLOSING_SECONDS = 3;

    private final Supplier<TaskRunner> runners;
    private final ExecutorService threads = Executors.newCachedThreadPool(DaemonThreads.named("sonde-slot"));
    private final Deque<TaskRunner> idle = new ArrayDeque<>();
    private final Set<Long> wanted = new HashSet<>();
    private final Map<Long, Thread> working = new HashMap<>();
    private boolean closed;

    public Slots(Supplier<TaskRunner> runners) {
        this.runners = runners;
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
            } catch (OutOfMemoryError e) {
                failed.accept(OUT_OF_MEMORY);
                return;
            } catch (RuntimeException | Error e) {
                failed.accept(e.toString());
                return;
            }
            answered.accept(answer);
        });
    }

    private Answer perform(long id, Task task) throws ModelOutage {
        Optional<TaskRunner> used = enter(id);
        TaskRunner runner = null;
        boolean sound = false;
        try {
            runner = used.orElseGet(runners);
            Answer answer = runner.perform(task);
            sound = true;
            return answer;
        } finally {
            if (!leave(id, sound ? runner : null) && runner != null) {
                runner.close();
            }
        }
    }

    private synchronized Optional<TaskRunner> enter(long id) throws ModelOutage {
        if (closed || !wanted.contains(id)) {
            throw new ModelOutage("the solve was stopped");
        }
        working.put(id, Thread.currentThread());
        return Optional.ofNullable(idle.pollFirst());
    }

    /** Says whether the runner is kept for another task. One that was interrupted is in no known state. */
    private synchronized boolean leave(long id, @Nullable TaskRunner runner) {
        working.remove(id);
        boolean undisturbed = wanted.remove(id) && !closed;
        return !Thread.interrupted() && undisturbed && runner != null && idle.offerFirst(runner);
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
            idle.forEach(runner -> threads.execute(runner::close));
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
