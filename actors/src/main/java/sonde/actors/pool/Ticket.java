package sonde.actors.pool;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import sonde.protocol.Answer;
import sonde.protocol.Task;

/** A task on its way through a pool, whose lock guards it. */
final class Ticket {
    final Backlog run;
    final Task task;
    final CompletableFuture<Answer> answer = new CompletableFuture<>();
    final List<Seat.Loan> loans = new ArrayList<>();
    final Set<Seat> failedOn = new HashSet<>();
    int failures;
    long notBefore = System.nanoTime();
    boolean queued;

    /** Once it is, any further answer is dropped, which is what counts reissued work once. */
    boolean settled;

    Ticket(Backlog run, Task task) {
        this.run = run;
        this.task = task;
    }

    /** Its loans that may yet be answered in good time. */
    List<Seat.Loan> live() {
        return loans.stream().filter(loan -> loan.seat().isReachable()).toList();
    }
}
