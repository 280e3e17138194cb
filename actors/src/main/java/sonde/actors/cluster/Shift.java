package sonde.actors.cluster;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import sonde.actors.pool.Bench;
import sonde.actors.pool.Daemons;
import sonde.actors.pool.Slots;
import sonde.inference.NamedArrays;
import sonde.protocol.Commission;
import sonde.protocol.Task;
import sonde.protocol.Wire;

/** What a worker does for one coordinator: it keeps the runs that it has been told of, and does their tasks. */
final class Shift implements AutoCloseable {
    private final Workshop workshop;
    private final Consumer<Wire> replies;
    private final Consumer<String> news;
    private final Map<Long, Order> orders = new HashMap<>();
    private final Map<Long, String> refusals = new HashMap<>();
    private boolean closed;

    /** One run. It is built by the first task that needs it, on that task's thread. */
    private final class Order implements Supplier<Bench> {
        final Slots slots = new Slots(this);
        final Commission commission;
        NamedArrays method = NamedArrays.empty(0);
        private @Nullable Supplier<Bench> benches;

        Order(Commission commission) {
            this.commission = commission;
        }

        private synchronized Supplier<Bench> benches() {
            if (benches == null) {
                benches = workshop.open(commission);
            }
            return benches;
        }

        @Override
        public Bench get() {
            return benches().get();
        }
    }

    Shift(Workshop workshop, Consumer<Wire> replies, Consumer<String> news) {
        this.workshop = workshop;
        this.replies = replies;
        this.news = news;
    }

    synchronized void receive(Wire message) {
        if (closed) {
            return;
        }
        if (message instanceof Wire.Issue issue) {
            onIssue(issue);
        } else if (message instanceof Wire.Cancel cancel) {
            order(cancel.run()).ifPresent(order -> order.slots.cancel(cancel.id()));
        } else if (message instanceof Wire.State state) {
            order(state.run()).ifPresent(order -> order.method = state.applyTo(order.method));
        } else if (message instanceof Wire.Brief brief) {
            String kind = brief.commission().kind();
            Optional<String> refusal = workshop.refusal(kind);
            refusal.ifPresentOrElse(
                    reason -> refusals.put(brief.run(), reason),
                    () -> orders.put(brief.run(), new Order(brief.commission())));
            news.accept(refusal.map(reason -> "Declined a run: " + reason + ".")
                    .orElse("Working on a run of a " + kind + " model."));
        } else if (message instanceof Wire.Forget forget) {
            refusals.remove(forget.run());
            // Closing waits for the models to end, and an actor must not.
            Optional.ofNullable(orders.remove(forget.run()))
                    .ifPresent(order -> Daemons.named("sonde-closing")
                            .newThread(order.slots::close)
                            .start());
        }
    }

    private void onIssue(Wire.Issue issue) {
        long id = issue.id();
        Order order = orders.get(issue.run());
        if (order == null) {
            replies.accept(new Wire.Declined(id, refusals.getOrDefault(issue.run(), "it was not told of the run")));
            return;
        }
        order.slots.start(
                id,
                issue.task() instanceof Task.Walk walk
                        ? new Task.Walk(
                                order.method, walk.first(), walk.states(), walk.step(), walk.target(), walk.stride())
                        : issue.task(),
                answer -> reply(new Wire.Answered(id, answer)),
                cause -> reply(new Wire.Failed(id, cause)));
    }

    private Optional<Order> order(long run) {
        return Optional.ofNullable(orders.get(run));
    }

    /** What comes of a solve that was stopped because the worker is leaving is neither an answer nor a failure. */
    private synchronized void reply(Wire message) {
        if (!closed) {
            replies.accept(message);
        }
    }

    @Override
    public void close() {
        List<Order> open;
        synchronized (this) {
            closed = true;
            open = List.copyOf(orders.values());
        }
        open.forEach(order -> order.slots.close());
    }
}
