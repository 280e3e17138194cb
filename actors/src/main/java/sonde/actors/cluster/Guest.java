package sonde.actors.cluster;

import akka.actor.typed.ActorRef;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import sonde.actors.pool.Backlog;
import sonde.actors.pool.Hand;
import sonde.actors.pool.Pool;
import sonde.actors.pool.Seat;
import sonde.inference.NamedArrays;
import sonde.protocol.Task;
import sonde.protocol.Wire;

/** A worker, as the coordinator has it: a seat in the pool, and the link by which that seat's tasks go. */
final class Guest implements Hand {
    final String name;
    final long process;
    final ActorRef<Wire> replyTo;
    final Link link;
    final Seat seat;
    private final Consumer<String> news;

    /** For each run that it has been told of, the method's state as it has it. The pool's lock guards this. */
    private final Map<Backlog, NamedArrays> told = new HashMap<>();

    private String lastRefusal = "";

    Guest(
            Wire.Hello hello,
            ActorRef<Wire> replyTo,
            Pool pool,
            Function<Consumer<Wire>, Link> links,
            Consumer<String> news) {
        this.name = Node.text(replyTo.path().address());
        this.process = hello.process();
        this.replyTo = replyTo;
        this.news = news;
        this.link = links.apply(this::receive);
        this.seat = pool.join(name, hello.slots(), this);
        link.connect(hello.inbox());
    }

    @Override
    public void start(Backlog run, long id, Task task) {
        NamedArrays known = told.computeIfAbsent(run, absent -> {
            link.send(new Wire.Brief(run.id(), run.terms().commission().get()));
            return NamedArrays.empty(0);
        });
        if (task instanceof Task.Walk walk && !walk.method().equals(known)) {
            link.send(Wire.State.between(run.id(), known, walk.method()));
            told.put(run, walk.method());
        }

        link.send(new Wire.Issue(run.id(), id, task));
    }

    @Override
    public void cancel(Backlog run, long id) {
        link.send(new Wire.Cancel(run.id(), id));
    }

    @Override
    public void forget(Backlog run) {
        if (told.remove(run) != null) {
            link.send(new Wire.Forget(run.id()));
        }
    }

    private void receive(Wire message) {
        if (message instanceof Wire.Answered answered) {

            seat.answered(answered.id(), answered.answer());
        } else if (message instanceof Wire.Failed failed) {

            seat.failed(failed.id(), failed.cause());
        } else if (message instanceof Wire.Declined declined) {

            seat.declined(declined.id());
            if (!declined.reason().equals(lastRefusal)) {
                news.accept("The worker " + name + " takes no part: " + declined.reason() + ".");
            }
            lastRefusal = declined.reason();
        }
    }
}
