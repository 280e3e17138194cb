package sonde.actors.cluster;

import akka.actor.typed.ActorRef;
import akka.actor.typed.ActorRefResolver;
import akka.actor.typed.Behavior;
import akka.actor.typed.delivery.ConsumerController;
import akka.actor.typed.delivery.ProducerController;
import akka.actor.typed.javadsl.AbstractBehavior;
import akka.actor.typed.javadsl.ActorContext;
import akka.actor.typed.javadsl.Behaviors;
import akka.actor.typed.javadsl.Receive;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import sonde.protocol.Wire;

/**
 * One end of a two-way channel, on Akka's reliable delivery: messages of any size arrive once and in order, and those
 * lost in a passing partition are sent again. Any thread may send.
 */
final class ReliableChannel {
    private final ActorRef<ConsumerController.Command<Wire>> inbox;
    private final ActorRef<Command> actor;
    private final ActorRefResolver names;

    private sealed interface Command {}

    private record Send(Wire message) implements Command {}

    private record Connect(ActorRef<ConsumerController.Command<Wire>> inbox) implements Command {}

    private record Demand(ProducerController.RequestNext<Wire> next) implements Command {}

    private record Arrived(ConsumerController.Delivery<Wire> delivery) implements Command {}

    /**
     * Starts the link's actors as children of another.
     *
     * @param receiver takes each message in turn, and must not wait
     * @param broken is sent to the parent when the link ends, for whatever reason
     */
    <T> ReliableChannel(ActorContext<T> parent, Consumer<Wire> receiver, T broken) {
        this.names = ActorRefResolver.get(parent.getSystem());
        this.inbox = parent.spawnAnonymous(ConsumerController.create());
        this.actor = parent.spawnAnonymous(Behaviors.setup(context -> new ChannelActor(context, inbox, receiver)));
        parent.watchWith(actor, broken);
    }

    /** What the other end is to {@link #connect} to. */
    String inbox() {
        return names.toSerializationFormat(inbox);
    }

    void connect(String otherInbox) {
        actor.tell(new Connect(names.resolveActorRef(otherInbox)));
    }

    void send(Wire message) {
        actor.tell(new Send(message));
    }

    void close(ActorContext<?> parent) {
        parent.stop(actor);
        parent.stop(inbox);
    }

    /** Holds messages until they are asked for. There are never many: a worker has one task for each slot. */
    private static final class ChannelActor extends AbstractBehavior<Command> {
        private final ActorRef<ProducerController.Command<Wire>> outbox;
        private final Consumer<Wire> receiver;
        private final Deque<Wire> waiting = new ArrayDeque<>();
        private @Nullable ActorRef<Wire> demand;

        ChannelActor(
                ActorContext<Command> context,
                ActorRef<ConsumerController.Command<Wire>> inbox,
                Consumer<Wire> receiver) {
            super(context);
            this.receiver = receiver;
            this.outbox = context.spawnAnonymous(ProducerController.create(Wire.class, "link", Optional.empty()));
            context.watch(outbox);
            context.watch(inbox);
            outbox.tell(new ProducerController.Start<>(
                    context.messageAdapter(ProducerController.<Wire>requestNextClass(), Demand::new)));
            inbox.tell(new ConsumerController.Start<>(
                    context.messageAdapter(ConsumerController.<Wire>deliveryClass(), Arrived::new)));
        }

        @Override
        public Receive<Command> createReceive() {
            return newReceiveBuilder()
                    .onMessage(Send.class, send -> {
                        waiting.add(send.message());
                        return flush();
                    })
                    .onMessage(Demand.class, asked -> {
                        demand = asked.next().sendNextTo();
                        return flush();
                    })
                    .onMessage(Arrived.class, arrived -> {
                        arrived.delivery().confirmTo().tell(ConsumerController.confirmed());
                        receiver.accept(arrived.delivery().message());
                        return this;
                    })
                    .onMessage(Connect.class, connect -> {
                        outbox.tell(new ProducerController.RegisterConsumer<>(connect.inbox()));
                        return this;
                    })
                    .build();
        }

        private Behavior<Command> flush() {
            if (demand != null && !waiting.isEmpty()) {
                demand.tell(waiting.remove());
                demand = null;
            }
            return this;
        }
    }
}
