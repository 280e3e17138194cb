package sonde.actors.cluster;

import akka.actor.typed.Behavior;
import akka.actor.typed.javadsl.Behaviors;
import akka.cluster.ClusterEvent;
import akka.cluster.Member;
import akka.cluster.typed.Cluster;
import akka.cluster.typed.Down;
import akka.cluster.typed.Subscribe;
import java.time.Duration;

/**
 * Resolves a split brain in the coordinator's favour: it alone watches the others, and it downs whoever stays out of its
 * reach. A worker downs nobody, and can do nothing without it.
 *
 * <p>No strategy of Akka's own resolver can promise that. Even keep-oldest downs both ends of a broken link when gossip
 * still gets round it by a third node, and downs a node that any other has quarantined.
 */
final class SplitBrainResolver {
    private SplitBrainResolver() {}

    private sealed interface Command {}

    private record Changed(Member member, boolean reachable) implements Command {}

    private record Overdue(Member member) implements Command {}

    /** It runs on the coordinator, and waits this long once a member is out of reach. */
    static Behavior<?> create(Duration grace) {
        return Behaviors.<Command>setup(context -> Behaviors.withTimers(timers -> {
            Cluster cluster = Cluster.get(context.getSystem());
            cluster.subscriptions()
                    .tell(Subscribe.create(
                            context.messageAdapter(
                                    ClusterEvent.ReachabilityEvent.class,
                                    event ->
                                            new Changed(event.member(), event instanceof ClusterEvent.ReachableMember)),
                            ClusterEvent.ReachabilityEvent.class));
            return Behaviors.receive(Command.class)
                    .onMessage(Changed.class, changed -> {
                        if (changed.reachable()) {
                            timers.cancel(changed.member().uniqueAddress());
                        } else {
                            timers.startSingleTimer(
                                    changed.member().uniqueAddress(), new Overdue(changed.member()), grace);
                        }
                        return Behaviors.same();
                    })
                    .onMessage(Overdue.class, overdue -> {
                        down(cluster, overdue.member().uniqueAddress().longUid());
                        return Behaviors.same();
                    })
                    .build();
        }));
    }

    /** By its number, since a new node may have taken its address. */
    static void down(Cluster cluster, long node) {
        for (Member member : cluster.state().getMembers()) {
            if (member.uniqueAddress().longUid() == node
                    && !member.uniqueAddress().equals(cluster.selfMember().uniqueAddress())) {
                cluster.manager().tell(new Down(member.address()));
            }
        }
    }
}
