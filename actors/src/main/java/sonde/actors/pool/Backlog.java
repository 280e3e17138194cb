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
import sonde.protocol.Answer;
import sonde.protocol.Commission;
import sonde.protocol.Task;

/** One run's tasks in a pool: who gets each, and what follows when one fails or lags. Any thread may use it. */
public final class Backlog implements AutoCloseable {
    private static final double FIRST_WAIT_SECONDS = 0.1;
    private static final double LONGEST_WAIT_SECONDS = 300;

    /** A task lags when an idle worker would have done it this many times over, and some slack besides. */
    private static final double LAG = 3;

    private static final double SLACK_SECONDS = 0.1;

    private final Pool pool;
    private final long id;
    private final Terms terms;
    private final Slots slots;
    private final Optional<Seat> own;
    private final Deque<Ticket> queue = new ArrayDeque<>();
    private final Set<Ticket> unsettled = new LinkedHashSet<>();
    private final AtomicLong retried = new AtomicLong();
    private @Nullable RuntimeException abandoned;
    private boolean closed;

    /**
     * How a run's tasks are to be done.
     *
     * @param commission what a worker needs to be told; asked for only if there is one
     * @param slots this process's own
     * @param retries after a task's first failure
     * @param setbacks hears of each failure that is tried again
     */
    public record Terms(
            Supplier<Commission> commission,
            Supplier<Bench> benches,
            int slots,
            int retries,
            BiConsumer<Task, String> setbacks) {}

    /** A task failed on every try. The message is the last cause. */
    public static final class Exhausted extends RuntimeException {
        Exhausted(String cause) {
            super(cause, null, false, false);
        }
    }

    Backlog(Pool pool, long id, Terms terms) {
        this.pool = pool;
        this.id = id;
        this.terms = terms;
        this.slots = new Slots(terms.benches());
        this.own = pool.mode() == Pool.Mode.WORKERS_ONLY
                ? Optional.empty()
                : Optional.of(new Seat(pool, "", terms.slots(), new OwnHand(), false));
    }

    public long id() {
        return id;
    }

    public Terms terms() {
        return terms;
    }

    /** It fails with {@link Exhausted}, or with whatever the backlog is abandoned for. */
    public CompletableFuture<Answer> submit(Task task) {
        Ticket ticket = new Ticket(this, task);
        pool.change(() -> {
            RuntimeException cause = abandoned;
            if (cause == null) {
                unsettled.add(ticket);
                ticket.queued = queue.add(ticket);
            } else {
                settle(ticket, future -> future.completeExceptionally(cause));
            }
        });
        return ticket.answer;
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
                List.copyOf(unsettled).forEach(ticket -> settle(ticket, future -> future.completeExceptionally(cause)));
            }
        });
    }

    /** The slots that could take this run's tasks now. */
    public int capacity() {
        synchronized (pool) {
            return seats().stream().mapToInt(Seat::slots).sum();
        }
    }

    /** The retries since this was last asked. */
    public long takeRetried() {
        return retried.getAndSet(0);
    }

    /** Those that serve the run; a resting one only if all rest. */
    private List<Seat> seats() {
        List<Seat> serving = Stream.concat(own.stream(), pool.workers().stream())
                .filter(seat -> seat.serves(this))
                .toList();
        List<Seat> fresh =
                serving.stream().filter(seat -> !seat.isResting(this)).toList();
        return fresh.isEmpty() ? serving : fresh;
    }

    /** The quickest with room. A task goes back to where it failed only when it has failed everywhere. */
    private Optional<Seat> seatFor(Ticket ticket, List<Seat> seats) {
        boolean everywhere = ticket.failedOn.containsAll(seats);
        return seats.stream()
                .filter(seat -> seat.hasRoom() && (everywhere || !ticket.failedOn.contains(seat)))
                .min(Comparator.comparingDouble(seat -> seat.pace(this)));
    }

    boolean lendOne() {
        List<Seat> seats = queue.isEmpty() ? List.of() : seats();
        if (seats.stream().noneMatch(Seat::hasRoom)) {
            return false;
        }
        long now = System.nanoTime();
        for (Iterator<Ticket> waiting = queue.iterator(); waiting.hasNext(); ) {
            Ticket ticket = waiting.next();
            Optional<Seat> seat = now - ticket.notBefore < 0 ? Optional.empty() : seatFor(ticket, seats);
            if (seat.isPresent()) {
                waiting.remove();
                ticket.queued = false;
                seat.get().lend(pool.nextId(), ticket);
                return true;
            }
        }
        return false;
    }

    /** Gives a lagging task to an idle slot on another machine as well, so that the run need not wait for a slow one. */
    void backUpLaggards() {
        if (pool.workers().isEmpty() || !queue.isEmpty()) {
            return;
        }
        List<Seat> seats = seats();
        for (Ticket ticket : unsettled) {
            List<Seat.Loan> loans = ticket.live();
            if (loans.size() == 1) {
                Seat.Loan loan = loans.get(0);
                double lag = Math.max(loan.seconds(), loan.seat().pace(this));
                seats.stream()
                        .filter(seat -> seat.hasRoom() && !seat.equals(loan.seat()) && !ticket.failedOn.contains(seat))
                        .filter(seat -> lag > SLACK_SECONDS + LAG * likelyPace(seat, seats))
                        .findFirst()
                        .ifPresent(seat -> {
                            pool.countReissue();
                            seat.lend(pool.nextId(), ticket);
                        });
            }
        }
    }

    /** A seat that has done nothing yet is taken to be as slow as the slowest that has. */
    private double likelyPace(Seat seat, List<Seat> seats) {
        return seat.pace(this) > 0
                ? seat.pace(this)
                : seats.stream()
                        .mapToDouble(other -> other.pace(this))
                        .filter(pace -> pace > 0)
                        .max()
                        .orElse(Double.POSITIVE_INFINITY);
    }

    void settle(Ticket ticket, Consumer<CompletableFuture<Answer>> outcome) {
        ticket.settled = true;
        unsettled.remove(ticket);
        if (ticket.queued) {
            queue.remove(ticket);
        }
        ticket.loans.forEach(loan -> loan.seat().cancel(loan));
        pool.afterwards(() -> outcome.accept(ticket.answer));
    }

    /** A worker that has yet to do anything right may itself be at fault, so its failure costs no retry if another can try. */
    void failed(Ticket ticket, Seat seat, boolean suspect, String cause) {
        ticket.failedOn.add(seat);
        if (!ticket.live().isEmpty()) {
            return; // another copy may yet succeed
        }
        if (!suspect || ticket.failedOn.containsAll(seats())) {
            if (ticket.failures++ >= terms.retries()) {
                settle(ticket, future -> future.completeExceptionally(new Exhausted(cause)));
                return;
            }
            ticket.notBefore = System.nanoTime()
                    + (long) (1e9
                            * Math.min(FIRST_WAIT_SECONDS * Math.pow(3, ticket.failures - 1.0), LONGEST_WAIT_SECONDS));
        }
        retried.incrementAndGet();
        pool.afterwards(() -> terms.setbacks().accept(ticket.task, cause));
        requeue(ticket);
    }

    void reissue(Ticket ticket) {
        if (requeue(ticket)) {
            pool.countReissue();
        }
    }

    /** At the front, since the run waits for its oldest task. */
    boolean requeue(Ticket ticket) {
        if (ticket.settled || ticket.queued || !ticket.live().isEmpty()) {
            return false;
        }
        queue.addFirst(ticket);
        ticket.queued = true;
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

    private final class OwnHand implements Hand {
        @Override
        public void start(Backlog run, long loan, Task task) {
            Seat seat = own.orElseThrow();
            slots.start(loan, task, answer -> seat.answered(loan, answer), cause -> seat.failed(loan, cause));
        }

        @Override
        public void cancel(Backlog run, long loan) {
            slots.cancel(loan);
        }

        @Override
        public void forget(Backlog run) {}
    }
}
