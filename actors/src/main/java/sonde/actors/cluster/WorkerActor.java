package sonde.actors.cluster;

import akka.actor.typed.ActorRef;
import akka.actor.typed.ActorRefResolver;
import akka.actor.typed.Behavior;
import akka.actor.typed.javadsl.AbstractBehavior;
import akka.actor.typed.javadsl.ActorContext;
import akka.actor.typed.javadsl.Behaviors;
import akka.actor.typed.javadsl.Receive;
import akka.actor.typed.receptionist.Receptionist;
import akka.cluster.typed.Cluster;
import akka.cluster.typed.JoinSeedNodes;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import sonde.protocol.Wire;

/** A worker's actor, for as long as one actor system lasts: it joins, finds the coordinator, and stays in touch with it. */
final class WorkerActor extends AbstractBehavior<WorkerActor.Command> {
    private static final Duration TICK = Duration.ofMillis(250);

    /** A node that was let in by a coordinator that then died would wait for ever, so a search starts afresh this often. */
    private static final Duration SEARCH = Duration.ofSeconds(30);

    sealed interface Command {}

    record Leave() implements Command {}

    private record Tick() implements Command {}

    private record Found(Receptionist.Listing listing) implements Command {}

    private record Received(Wire message) implements Command {}

    /** Callbacks about this membership. */
    interface Host {
        void onJoined();

        void onRefused(String reason);

        /** Gives whatever is to take the coordinator's messages. */
        Consumer<Wire> begin(Consumer<Wire> replies);
    }

    private final Host host;
    private final Wire.Hello hello;
    private final ReliableChannel link;
    private final Consumer<Wire> receiver;
    private @Nullable ActorRef<Wire> coordinatorRef;
    private boolean welcomed;
    private Duration timeout = SEARCH;
    private long heardAt = System.nanoTime();
    private long askedAt = heardAt;

    static Behavior<Command> create(WorkerNode.Options options, long process, Host host) {
        return Behaviors.setup(context -> Behaviors.withTimers(timers -> {
            timers.startTimerWithFixedDelay(new Tick(), TICK);
            return new WorkerActor(context, options, process, host);
        }));
    }

    private WorkerActor(ActorContext<Command> context, WorkerNode.Options options, long process, Host host) {
        super(context);
        this.host = host;
        this.link = new ReliableChannel(context, this::receive, new Leave());
        this.receiver = host.begin(link::send);
        Cluster cluster = Cluster.get(context.getSystem());
        this.hello = new Wire.Hello(
                options.version(),
                cluster.selfMember().uniqueAddress().longUid(),
                process,
                options.slots(),
                ActorRefResolver.get(context.getSystem())
                        .toSerializationFormat(context.messageAdapter(Wire.class, Received::new)),
                link.inbox());
        cluster.manager().tell(new JoinSeedNodes(List.of(Node.address(options.coordinator()))));
        context.getSystem()
                .receptionist()
                .tell(Receptionist.subscribe(
                        CoordinatorActor.KEY, context.messageAdapter(Receptionist.Listing.class, Found::new)));
    }

    /** On the link's actor. */
    private void receive(Wire message) {
        receiver.accept(message);
    }

    @Override
    public Receive<Command> createReceive() {
        return newReceiveBuilder()
                .onMessage(Tick.class, tick -> onTick())
                .onMessage(Found.class, found -> {
                    found.listing().getAllServiceInstances(CoordinatorActor.KEY).stream()
                            .filter(any -> coordinatorRef == null)
                            .findAny()
                            .ifPresent(coordinator -> {
                                coordinatorRef = coordinator;
                                heardAt = System.nanoTime();
                            });
                    return onTick();
                })
                .onMessage(Received.class, received -> onReceived(received.message()))
                .onMessage(Leave.class, leave -> leave())
                .build();
    }

    private Behavior<Command> onTick() {
        long now = System.nanoTime();
        if (now - heardAt > timeout.toNanos()) {
            return leave();
        }
        if (coordinatorRef != null && (!welcomed || now - askedAt > timeout.toNanos() / 10)) {
            askedAt = now;
            coordinatorRef.tell(hello);
        }
        return this;
    }

    private Behavior<Command> onReceived(Wire message) {
        if (message instanceof Wire.Welcome welcome) {
            if (!welcomed) {
                link.connect(welcome.inbox());
                host.onJoined();
            }
            welcomed = true;
            timeout = welcome.timeout();
            heardAt = System.nanoTime();
            return this;
        }
        if (message instanceof Wire.Refusal refusal) {
            host.onRefused(refusal.reason());
        }
        return leave();
    }

    private Behavior<Command> leave() {
        if (coordinatorRef != null) {
            coordinatorRef.tell(new Wire.Farewell(hello.node()));
        }
        return Behaviors.stopped();
    }
}
