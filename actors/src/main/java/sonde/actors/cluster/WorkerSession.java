package sonde.actors.cluster;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import sonde.actors.pool.DaemonThreads;
import sonde.actors.pool.Slots;
import sonde.actors.pool.TaskRunner;
import sonde.inference.NamedArrays;
import sonde.protocol.Commission;
import sonde.protocol.Task;
import sonde.protocol.Wire;

/** What a worker does for one coordinator: it keeps the runs that it has been told of, and does their tasks. */
final class WorkerSession implements AutoCloseable {
    private final TaskRunnerFactory factory;
    private final Consumer<Wire> replies;
    private final Consumer<String> messages;
    private final Map<Long, AssignedRun> runs = new HashMap<>();
    private final Map<Long, String> refusals = new HashMap<>();
    private boolean closed;

    /** One run. It is built by the first task that needs it, on that task's thread. */
    private final class AssignedRun implements Supplier<TaskRunner> {
        final Slots slots = new Slots(this);
        final Commission commission;
        NamedArrays method = NamedArrays.empty(0);
        private @Nullable Supplier<TaskRunner> runners;

        AssignedRun(Commission commission) {
            this.commission = commission;
        }

        private synchronized Supplier<TaskRunner> runners() {
            if (runners == null) {
                runners = factory.open(commission);
            }
            return runners;
        }

        @Override
        public TaskRunner get() {
            return runners().get();
        }
    }

    WorkerSession(TaskRunnerFactory factory, Consumer<Wire> replies, Consumer<String> messages) {
        this.factory = factory;
        this.replies = replies;
        this.messages = messages;
    }

    synchronized void receive(Wire message) {
        if (closed) {
            return;
        }
        if (message instanceof Wire.Issue issue) {
            onIssue(issue);
        } else if (message instanceof Wire.Cancel cancel) {
            assigned(cancel.run()).ifPresent(assigned -> assigned.slots.cancel(cancel.id()));
        } else if (message instanceof Wire.State state) {
            assigned(state.run()).ifPresent(assigned -> assigned.method = state.applyTo(assigned.method));
        } else if (message instanceof Wire.Brief brief) {
            String kind = brief.commission().kind();
            Optional<String> refusal = factory.refusal(kind);
            refusal.ifPresentOrElse(
                    reason -> refusals.put(brief.run(), reason),
                    () -> runs.put(brief.run(), new AssignedRun(brief.commission())));
            messages.accept(refusal.map(reason -> "Declined a run: " + reason + ".")
                    .orElse("Working on a run of a " + kind + " model."));
        } else if (message instanceof Wire.Forget forget) {
            refusals.remove(forget.run());
            // Closing waits for the models to end, and an actor must not.
            Optional.ofNullable(runs.remove(forget.run()))
                    .ifPresent(assigned -> DaemonThreads.named("sonde-closing")
                            .newThread(assigned.slots::close)
                            .start());
        }
    }

    private void onIssue(Wire.Issue issue) {
        long id = issue.id();
        AssignedRun assigned = runs.get(issue.run());
        if (assigned == null) {
            replies.accept(new Wire.Declined(id, refusals.getOrDefault(issue.run(), "it was not told of the run")));
            return;
        }
        assigned.slots.start(
                id,
                issue.task() instanceof Task.Walk walk
                        ? new Task.Walk(
                                assigned.method, walk.first(), walk.states(), walk.step(), walk.target(), walk.stride())
                        : issue.task(),
                answer -> reply(new Wire.Answered(id, answer)),
                cause -> reply(new Wire.Failed(id, cause)));
    }

    private Optional<AssignedRun> assigned(long run) {
        return Optional.ofNullable(runs.get(run));
    }

    /** What comes of a solve that was stopped because the worker is leaving is neither an answer nor a failure. */
    private synchronized void reply(Wire message) {
        if (!closed) {
            replies.accept(message);
        }
    }

    @Override
    public void close() {
        List<AssignedRun> open;
        synchronized (this) {
            closed = true;
            open = List.copyOf(runs.values());
        }
        open.forEach(assigned -> assigned.slots.close());
    }
}
