package sonde.actors.cluster;

import akka.actor.typed.ActorRef;
import akka.actor.typed.ActorRefResolver;
import akka.actor.typed.Behavior;
import akka.actor.typed.PostStop;
import akka.actor.typed.javadsl.AbstractBehavior;
import akka.actor.typed.javadsl.ActorContext;
import akka.actor.typed.javadsl.Behaviors;
import akka.actor.typed.javadsl.Receive;
import akka.actor.typed.receptionist.Receptionist;
import akka.actor.typed.receptionist.ServiceKey;
import akka.cluster.ClusterEvent;
import akka.cluster.Member;
import akka.cluster.MemberStatus;
import akka.cluster.typed.Cluster;
import akka.cluster.typed.Join;
import akka.cluster.typed.Subscribe;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.StreamSupport;
import sonde.actors.pool.Pool;
import sonde.protocol.Wire;

/** The coordinator's actor. It takes workers on, and tells the pool what the cluster learns of them. */
final class CoordinatorActor extends AbstractBehavior<CoordinatorActor.Command> {
    static final ServiceKey<Wire> KEY = ServiceKey.create(Wire.class, "sonde-coordinator");

    sealed interface Command {}

    record Close() implements Command {}

    private record Received(Wire message) implements Command {}

    private record MembershipChanged(ClusterEvent.ClusterDomainEvent event) implements Command {}

    private record Broken(long node) implements Command {}

    private final Coordinator.Options options;
    private final Pool pool;
    private final Consumer<String> messages;
    private final Cluster cluster;
    private final Map<Long, RemoteExecutor> workers = new HashMap<>();

    /** The members that have said hello. One that has been dropped is never taken on again. */
    private final Set<Long> greeted = new HashSet<>();

    private boolean closing;

    static Behavior<Command> create(Coordinator.Options options, Pool pool, Consumer<String> messages) {
        return Behaviors.setup(context -> new CoordinatorActor(context, options, pool, messages));
    }

    private CoordinatorActor(
            ActorContext<Command> context, Coordinator.Options options, Pool pool, Consumer<String> messages) {
        super(context);
        this.options = options;
        this.pool = pool;
        this.messages = messages;
        this.cluster = Cluster.get(context.getSystem());
        cluster.subscriptions()
                .tell(Subscribe.create(
                        context.messageAdapter(ClusterEvent.ClusterDomainEvent.class, MembershipChanged::new),
                        ClusterEvent.ClusterDomainEvent.class));
        cluster.manager().tell(Join.create(cluster.selfMember().address()));
        context.spawn(SplitBrainResolver.create(options.timeout().minus(options.suspicion())), "resolver");
        context.getSystem()
                .receptionist()
                .tell(Receptionist.register(KEY, context.messageAdapter(Wire.class, Received::new)));
    }

    @Override
    public Receive<Command> createReceive() {
        return newReceiveBuilder()
                .onMessage(Received.class, received -> onReceived(received.message()))
                .onMessage(MembershipChanged.class, changed -> onEvent(changed.event()))
                .onMessage(Broken.class, broken -> drop(broken.node(), "was lost"))
                .onSignal(PostStop.class, stop -> {
                    workers.values().forEach(worker -> worker.member.leave());
                    if (!closing) {
                        messages.accept(
                                "No worker can join any more, after a fatal error that is most likely a lack of memory; stop this, and resume it.");
                    }
                    return this;
                })
                .onMessage(Close.class, close -> {
                    closing = true;
                    workers.values()
                            .forEach(worker -> worker.replyTo.tell(new Wire.Farewell(
                                    cluster.selfMember().uniqueAddress().longUid())));
                    return Behaviors.stopped();
                })
                .build();
    }

    private Behavior<Command> onReceived(Wire message) {
        if (message instanceof Wire.Farewell farewell) {
            return drop(farewell.node(), "has left");
        }
        if (message instanceof Wire.Hello hello) {
            onHello(hello, ActorRefResolver.get(getContext().getSystem()).resolveActorRef(hello.replyTo()));
        }
        return this;
    }

    private void onHello(Wire.Hello hello, ActorRef<Wire> replyTo) {
        boolean fresh = isMember(hello.node()) && greeted.add(hello.node());
        if (!hello.version().equals(options.version())) {
            String reason = "the coordinator runs Sonde " + options.version() + " and the worker " + hello.version()
                    + "; they must be the same";
            if (fresh) {
                messages.accept("The worker " + Node.text(replyTo.path().address()) + " is refused: " + reason + ".");
            }
            replyTo.tell(new Wire.Refusal(reason));
            return;
        }
        if (fresh) {
            // A worker that has started afresh will never answer for its former self.
            Map.copyOf(workers).forEach((node, former) -> {
                if (former.process == hello.process()) {
                    drop(node, "was lost");
                }
            });
            RemoteExecutor worker = new RemoteExecutor(
                    hello,
                    replyTo,
                    pool,
                    receiver -> new ReliableChannel(getContext(), receiver, new Broken(hello.node())),
                    messages);
            workers.put(hello.node(), worker);
            messages.accept("The worker " + worker.name + " has joined, with " + hello.slots()
                    + (hello.slots() == 1 ? " slot." : " slots."));
        }
        worker(hello.node())
                .ifPresent(worker -> replyTo.tell(new Wire.Welcome(worker.link.inbox(), options.timeout())));
    }

    private boolean isMember(long node) {
        return StreamSupport.stream(cluster.state().getMembers().spliterator(), false)
                .anyMatch(member -> numberOf(member) == node && !member.status().equals(MemberStatus.down()));
    }

    private Behavior<Command> onEvent(ClusterEvent.ClusterDomainEvent event) {
        if (event instanceof ClusterEvent.ReachabilityEvent change) {
            worker(numberOf(change.member())).ifPresent(worker -> {
                boolean back = change instanceof ClusterEvent.ReachableMember;
                worker.member.setReachable(back);
                messages.accept("The worker " + worker.name
                        + (back ? " answers again." : " does not answer; its work goes to others."));
            });
        } else if (event instanceof ClusterEvent.MemberDowned downed) {
            drop(numberOf(downed.member()), "was lost");
        } else if (event instanceof ClusterEvent.MemberRemoved removed) {
            drop(numberOf(removed.member()), "was lost");
            greeted.remove(numberOf(removed.member()));
        }
        return this;
    }

    private Behavior<Command> drop(long node, String how) {
        RemoteExecutor worker = workers.remove(node);
        if (worker != null) {
            worker.member.leave();
            worker.link.close(getContext());
            messages.accept("The worker " + worker.name + " " + how + "; " + workers.size() + " left.");
        }
        SplitBrainResolver.down(cluster, node);
        return this;
    }

    private Optional<RemoteExecutor> worker(long node) {
        return Optional.ofNullable(workers.get(node));
    }

    private static long numberOf(Member member) {
        return member.uniqueAddress().longUid();
    }
}
