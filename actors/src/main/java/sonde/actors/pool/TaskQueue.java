package sonde.actors.pool;

import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Deque;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import sonde.inference.SamplingFailure;
import sonde.protocol.Answer;
import sonde.protocol.Commission;
import sonde.protocol.Task;

/**
 * One run's tasks in a pool: it assigns them, retries those that fail and duplicates stragglers. Any thread may use
 * it.
 */
public final class TaskQueue implements AutoCloseable {
    private static final double FIRST_WAIT_SECONDS = 0.1;
    private static final double MAX_WAIT_SECONDS = 300;

    /** A task is a straggler when an idle worker would have done it this many times over, plus some slack. */
    private static final double STRAGGLER_FACTOR = 3;

    private static final double SLACK_SECONDS = 0.1;

    private final Pool pool;
    private final long id;
    private final Options options;
    private final Slots slots;
    private final Optional<PoolMember> own;
    private final Deque<PendingTask> queue = new ArrayDeque<>();
    private final Set<PendingTask> unsettled = new LinkedHashSet<>();
    private final AtomicLong retried = new AtomicLong();
    private @Nullable RuntimeException abandoned;
    private boolean closed;

    /**
     * How a run's tasks are to be done.
     *
     * @param commission what a worker needs to be told; asked for only if there is one
     * @param slots this process's own
     * @param retries after a task's first failure
     * @param retryListener hears of each failure that is tried again
     */
    public record Options(
            Supplier<Commission> commission,
            Supplier<TaskRunner> runners,
            int slots,
            int retries,
            BiConsumer<Task, String> retryListener) {}

    /** A task failed on every try. The message is the last cause. */
    public static final class Exhausted extends RuntimeException {
        Exhausted(String cause) {
            super(cause, null, false, false);
        }
    }

    TaskQueue(Pool pool, long id, Options options) {
        this.pool = pool;
        this.id = id;
        this.options = options;
        this.slots = new Slots(options.runners());
        this.own = pool.mode() == Pool.Mode.WORKERS_ONLY
                ? Optional.empty()
                : Optional.of(new PoolMember(pool, "", options.slots(), new LocalExecutor(), false));
    }

    public long id() {
        return id;
    }

    public Options options() {
        return options;
    }

    /** The future fails with {@link Exhausted}, or with the cause given to {@link #abandon}. */
    public CompletableFuture<Answer> submit(Task task) {
        PendingTask pending = new PendingTask(this, task);
        pool.change(() -> {
            RuntimeException cause = abandoned;
            if (cause == null) {
                unsettled.add(pending);
                pending.queued = queue.add(pending);
            } else {
                settle(pending, future -> future.completeExceptionally(cause));
            }
        });
        return pending.answer;
    }

    /** The answers, in order. */
    public CompletionStage<List<Answer>> submitAll(List<? extends Task> tasks) {
        List<CompletableFuture<Answer>> answers =
                tasks.stream().map(this::submit).toList();
        return CompletableFuture.allOf(answers.toArray(CompletableFuture<?>[]::new))
                .thenApply(all -> answers.stream().map(CompletableFuture::join).toList());
    }

    /** Fails every task, present and to come. */
    public void abandon(RuntimeException cause) {
        pool.change(() -> {
            if (abandoned == null) {
                abandoned = cause;
                queue.clear();
                List.copyOf(unsettled)
                        .forEach(pending -> settle(pending, future -> future.completeExceptionally(cause)));
            }
        });
    }

    /** The slots that could take this run's tasks now. */
    public int capacity() {
        synchronized (pool) {
            return members().stream().mapToInt(PoolMember::slots).sum();
        }
    }

    /** The retries since this was last asked. */
    public long takeRetried() {
        return retried.getAndSet(0);
    }

    /** The members that serve the run; those that are backing off only if all are. */
    private List<PoolMember> members() {
        List<PoolMember> serving = Stream.concat(own.stream(), pool.workers().stream())
                .filter(member -> member.serves(this))
                .toList();
        List<PoolMember> fresh =
                serving.stream().filter(member -> !member.isBackingOff(this)).toList();
        return fresh.isEmpty() ? serving : fresh;
    }

    /** The quickest with room. A task goes back to where it failed only when it has failed everywhere. */
    private Optional<PoolMember> memberFor(PendingTask pending, List<PoolMember> members) {
        boolean everywhere = pending.failedOn.containsAll(members);
        return members.stream()
                .filter(member -> member.hasRoom() && (everywhere || !pending.failedOn.contains(member)))
                .min(Comparator.comparingDouble(member -> member.secondsPerTask(this)));
    }

    boolean assignOne() {
        List<PoolMember> members = queue.isEmpty() ? List.of() : members();
        if (members.stream().noneMatch(PoolMember::hasRoom)) {
            return false;
        }
        long now = System.nanoTime();
        for (Iterator<PendingTask> waiting = queue.iterator(); waiting.hasNext(); ) {
            PendingTask pending = waiting.next();
            Optional<PoolMember> member = now - pending.notBefore < 0 ? Optional.empty() : memberFor(pending, members);
            if (member.isPresent()) {
                waiting.remove();
                pending.queued = false;
                member.get().assign(pool.nextId(), pending);
                return true;
            }
        }
        return false;
    }

    /** Gives a straggler to an idle slot on another machine as well, so that the run need not wait for a slow one. */
    void duplicateStragglers() {
        if (pool.workers().isEmpty() || !queue.isEmpty()) {
            return;
        }
        List<PoolMember> members = members();
        for (PendingTask pending : unsettled) {
            List<PoolMember.Assignment> assignments = pending.live();
            if (assignments.size() == 1) {
                PoolMember.Assignment assignment = assignments.get(0);
                double lag = Math.max(assignment.seconds(), assignment.member().secondsPerTask(this));
                members.stream()
                        .filter(member -> member.hasRoom()
                                && !member.equals(assignment.member())
                                && !pending.failedOn.contains(member))
                        .filter(member -> lag > SLACK_SECONDS + STRAGGLER_FACTOR * expectedSeconds(member, members))
                        .findFirst()
                        .ifPresent(member -> {
                            pool.countReissue();
                            member.assign(pool.nextId(), pending);
                        });
            }
        }
    }

    /** A member that has done nothing yet is taken to be as slow as the slowest that has. */
    private double expectedSeconds(PoolMember member, List<PoolMember> members) {
        return member.secondsPerTask(this) > 0
                ? member.secondsPerTask(this)
                : members.stream()
                        .mapToDouble(other -> other.secondsPerTask(this))
                        .filter(secondsPerTask -> secondsPerTask > 0)
                        .max()
                        .orElse(Double.POSITIVE_INFINITY);
    }

    void settle(PendingTask pending, Consumer<CompletableFuture<Answer>> outcome) {
        pending.settled = true;
        unsettled.remove(pending);
        if (pending.queued) {
            queue.remove(pending);
        }
        pending.assignments.forEach(assignment -> assignment.member().cancel(assignment));
        pool.defer(() -> outcome.accept(pending.answer));
    }

    /** A worker that has yet to do anything right may itself be at fault, so its failure costs no retry if another can try. */
    void failed(PendingTask pending, PoolMember member, boolean suspect, String cause) {
        pending.failedOn.add(member);
        if (!pending.live().isEmpty()) {
            return; // another copy may yet succeed
        }
        if (!suspect || pending.failedOn.containsAll(members())) {
            if (pending.failures++ >= options.retries()) {
                settle(pending, future -> future.completeExceptionally(new Exhausted(cause)));
                return;
            }
            pending.notBefore = System.nanoTime()
                    + (long) (1e9
                            * Math.min(FIRST_WAIT_SECONDS * Math.pow(3, pending.failures - 1.0), MAX_WAIT_SECONDS));
        }
        retried.incrementAndGet();
        pool.defer(() -> options.retryListener().accept(pending.task, cause));
        requeue(pending);
    }

    void reissue(PendingTask pending) {
        if (requeue(pending)) {
            pool.countReissue();
        }
    }

    /** At the front, since the run waits for its oldest task. */
    boolean requeue(PendingTask pending) {
        if (pending.settled || pending.queued || !pending.live().isEmpty()) {
            return false;
        }
        queue.addFirst(pending);
        pending.queued = true;
        return true;
    }

    int waiting() {
        return queue.size();
    }

    boolean isClosed() {
        return closed;
    }

    @Override
    public void close() {
        pool.change(() -> {
            abandon(new Stopped());
            closed = true;
            pool.remove(this);
        });
        slots.close();
    }

    private final class LocalExecutor implements TaskExecutor {
        @Override
        public void start(TaskQueue run, long assignment, Task task) {
            PoolMember member = own.orElseThrow();
            slots.start(assignment, task, answer -> member.answered(assignment, answer), cause -> {
                // This says nothing of the field, so it must be neither retried nor taken for a rejection.
                if (cause.equals(Slots.OUT_OF_MEMORY)) {
                    abandon(new SamplingFailure(cause));
                }
                member.failed(assignment, cause);
            });
        }

        @Override
        public void cancel(TaskQueue run, long assignment) {
            slots.cancel(assignment);
        }

        @Override
        public void forget(TaskQueue run) {}
    }
}
