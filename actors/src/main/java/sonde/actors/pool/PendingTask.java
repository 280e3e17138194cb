package sonde.actors.pool;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import sonde.protocol.Answer;
import sonde.protocol.Task;

/** A task that has no answer yet, with its assignments and failures. The pool's lock guards it. */
final class PendingTask {
    final TaskQueue run;
    final Task task;
    final CompletableFuture<Answer> answer = new CompletableFuture<>();
    final List<PoolMember.Assignment> assignments = new ArrayList<>();
    final Set<PoolMember> failedOn = new HashSet<>();
    int failures;
    long notBefore = System.nanoTime();
    boolean queued;

    /** Once set, any further answer is dropped, so reissued work counts once. */
    boolean settled;

    PendingTask(TaskQueue run, Task task) {
        this.run = run;
        this.task = task;
    }

    /** Its assignments to members that are reachable. */
    List<PoolMember.Assignment> live() {
        return assignments.stream()
                .filter(assignment -> assignment.member().isReachable())
                .toList();
    }
}
