package sonde.actors.pool;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import sonde.protocol.Answer;
import sonde.protocol.Task;

/** A worker's place in a pool, or that of this process's own slots for one run. Any thread may report to it. */
public final class Seat {
    /** A worker that fails this many tasks in a row rests, so that one bad machine does not use up every retry. */
    private static final int STREAK = 3;

    private static final long REST_NANOS = TimeUnit.SECONDS.toNanos(30);

    private final Pool pool;
    private final String name;
    private final int slots;
    private final Hand hand;
    private final boolean remote;
    private final Map<Long, Loan> loans = new HashMap<>();
    private final Map<Backlog, Standing> standings = new HashMap<>();
    private boolean reachable = true;
    private long done;
    private long solves;
    private long failed;
    private double busySeconds;

    /** One issue of a ticket. */
    record Loan(long id, Ticket ticket, Seat seat, long since) {
        double seconds() {
            return (System.nanoTime() - since) / 1e9;
        }
    }

    /** How a seat has done on one run. */
    private static final class Standing {
        boolean declined;
        boolean proven;
        int streak;
        long restsUntil;

        /** A running mean of a task's time; 0 until one is known. */
        double seconds;
    }

    /**
     * A worker, for whoever shows metrics.
     *
     * @param tasks those that it answered first
     * @param solves the true solves in them
     * @param busySeconds summed over its slots
     */
    public record Reading(
            String name,
            int slots,
            int busy,
            boolean reachable,
            long tasks,
            long solves,
            long failed,
            double busySeconds) {}

    Seat(Pool pool, String name, int slots, Hand hand, boolean remote) {
        this.pool = pool;
        this.name = name;
        this.slots = slots;
        this.hand = hand;
        this.remote = remote;
    }

    public void answered(long id, Answer answer) {
        pool.change(() -> takeBack(id).ifPresent(loan -> {
            Standing standing = standing(loan.ticket().run);
            if (!loan.ticket().settled) {
                standing.proven = true;
                standing.streak = 0;
                standing.seconds += (standing.seconds == 0 ? 1 : 0.25) * (loan.seconds() - standing.seconds);
                done++;
                solves += Math.max(answer.tally().modelEvaluations(), loan.ticket().task instanceof Task.Field ? 1 : 0);
                loan.ticket().run.settle(loan.ticket(), future -> future.complete(answer));
            }
        }));
    }

    public void failed(long id, String cause) {
        pool.change(() -> takeBack(id).filter(loan -> !loan.ticket().settled).ifPresent(loan -> {
            Standing standing = standing(loan.ticket().run);
            failed++;
            if (remote && ++standing.streak >= STREAK) {
                standing.restsUntil = System.nanoTime() + REST_NANOS;
            }
            loan.ticket()
                    .run
                    .failed(
                            loan.ticket(),
                            this,
                            remote && !standing.proven,
                            remote ? "on the worker " + name + ": " + cause : cause);
        }));
    }

    /** The worker will do nothing for this task's run. */
    public void declined(long id) {
        pool.change(() -> takeBack(id).ifPresent(loan -> {
            standing(loan.ticket().run).declined = true;
            loan.ticket().run.requeue(loan.ticket());
        }));
    }

    /** While a worker is out of reach it gets nothing, and its tasks go to others too. The first answer counts. */
    public void setReachable(boolean now) {
        pool.change(() -> {
            reachable = now;
            if (!now) {
                loans.values().forEach(loan -> loan.ticket().run.reissue(loan.ticket()));
            }
        });
    }

    /** The worker has gone for good. */
    public void leave() {
        pool.change(() -> {
            setReachable(false);
            List.copyOf(loans.keySet()).forEach(this::takeBack);
            pool.remove(this);
        });
    }

    private Optional<Loan> takeBack(long id) {
        Optional<Loan> taken = Optional.ofNullable(loans.remove(id));
        taken.ifPresent(loan -> {
            loan.ticket().loans.remove(loan);
            busySeconds += loan.seconds();
        });
        return taken;
    }

    void lend(long id, Ticket ticket) {
        Loan loan = new Loan(id, ticket, this, System.nanoTime());
        loans.put(id, loan);
        ticket.loans.add(loan);
        hand.start(ticket.run, id, ticket.task);
    }

    /** The slot stays taken until the worker says that it has stopped. */
    void cancel(Loan loan) {
        Standing standing = standing(loan.ticket().run);
        standing.seconds = Math.max(standing.seconds, loan.seconds());
        hand.cancel(loan.ticket().run, loan.id());
    }

    void forget(Backlog run) {
        standings.remove(run);
        hand.forget(run);
    }

    private Standing standing(Backlog run) {
        return run.isClosed() ? new Standing() : standings.computeIfAbsent(run, absent -> new Standing());
    }

    boolean serves(Backlog run) {
        return reachable && !standing(run).declined;
    }

    boolean isResting(Backlog run) {
        Standing standing = standing(run);
        return standing.streak >= STREAK && System.nanoTime() - standing.restsUntil < 0;
    }

    boolean isReachable() {
        return reachable;
    }

    boolean hasRoom() {
        return loans.size() < slots;
    }

    int slots() {
        return slots;
    }

    /** About how long it takes over one of a run's tasks; 0 if that is not known. */
    double pace(Backlog run) {
        return standing(run).seconds;
    }

    Reading reading() {
        return new Reading(name, slots, loans.size(), reachable, done, solves, failed, busySeconds);
    }
}
