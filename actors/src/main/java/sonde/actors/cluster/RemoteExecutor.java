package sonde.actors.cluster;

import akka.actor.typed.ActorRef;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import sonde.actors.pool.Pool;
import sonde.actors.pool.PoolMember;
import sonde.actors.pool.TaskExecutor;
import sonde.actors.pool.TaskQueue;
import sonde.inference.NamedArrays;
import sonde.protocol.Task;
import sonde.protocol.Wire;

/** The coordinator's view of a worker: its pool member, and the channel that carries its tasks. */
final class RemoteExecutor implements TaskExecutor {
    final String name;
    final long process;
    final ActorRef<Wire> replyTo;
    final ReliableChannel link;
    final PoolMember member;
    private final Consumer<String> messages;

    /** For each run that it has been told of, the method's state as it has it. The pool's lock guards this. */
    private final Map<TaskQueue, NamedArrays> told = new HashMap<>();

    private String lastRefusal = "";

    RemoteExecutor(
            Wire.Hello hello,
            ActorRef<Wire> replyTo,
            Pool pool,
            Function<Consumer<Wire>, ReliableChannel> links,
            Consumer<String> messages) {
        this.name = Node.text(replyTo.path().address());
        this.process = hello.process();
        this.replyTo = replyTo;
        this.messages = messages;
        this.link = links.apply(this::receive);
        this.member = pool.join(name, hello.slots(), this);
        link.connect(hello.inbox());
    }

    @Override
    public void start(TaskQueue run, long id, Task task) {
        NamedArrays known = told.computeIfAbsent(run, absent -> {
            link.send(new Wire.Brief(run.id(), run.options().commission().get()));
            return NamedArrays.empty(0);
        });
        if (task instanceof Task.Walk walk && !walk.method().equals(known)) {
            link.send(Wire.State.between(run.id(), known, walk.method()));
            told.put(run, walk.method());
        }

        link.send(new Wire.Issue(run.id(), id, task));
    }

    @Override
    public void cancel(TaskQueue run, long id) {
        link.send(new Wire.Cancel(run.id(), id));
    }

    @Override
    public void forget(TaskQueue run) {
        if (told.remove(run) != null) {
            link.send(new Wire.Forget(run.id()));
        }
    }

    private void receive(Wire message) {
        if (message instanceof Wire.Answered answered) {

            member.answered(answered.id(), answered.answer());
        } else if (message instanceof Wire.Failed failed) {

            member.failed(failed.id(), failed.cause());
        } else if (message instanceof Wire.Declined declined) {

            member.declined(declined.id());
            if (!declined.reason().equals(lastRefusal)) {
                messages.accept("The worker " + name + " takes no part: " + declined.reason() + ".");
            }
            lastRefusal = declined.reason();
        }
    }
}
