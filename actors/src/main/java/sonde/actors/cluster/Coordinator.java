package sonde.actors.cluster;

import akka.actor.typed.ActorSystem;
import akka.cluster.typed.Cluster;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import sonde.actors.pool.Pool;

/** Lets workers join a pool, until it is closed. It has an actor system of its own, so no run depends on the network. */
public final class Coordinator implements AutoCloseable {
    private static final int MAX_WORKERS = 100_000;

    private final ActorSystem<CoordinatorActor.Command> system;

    /**
     * How a coordinator is to run.
     *
     * @param version that workers must have too
     * @param timeout the silence after which a worker and the coordinator give each other up
     */
    public record Options(Node node, String version, Duration timeout) {
        /** The silence after which a worker's tasks go to others. */
        Duration suspicion() {
            return timeout.dividedBy(3);
        }
    }

    /**
     * Listens by the time that it returns.
     *
     * @param messages hears, in a sentence, of each worker that comes or goes
     */
    public Coordinator(Options options, Pool pool, Consumer<String> messages) {
        Duration beat = Collections.min(
                List.of(Duration.ofSeconds(1), options.suspicion().dividedBy(4)));
        this.system = options.node()
                .start(
                        CoordinatorActor.create(options, pool, messages),
                        Map.of(
                                "monitored-by-nr-of-members",
                                MAX_WORKERS,
                                "heartbeat-interval",
                                beat,
                                "acceptable-heartbeat-pause",
                                options.suspicion().minus(beat)));
    }

    /** As {@code --join} takes it. */
    public String address() {
        return Node.text(Cluster.get(system).selfMember().address());
    }

    @Override
    public void close() {
        system.tell(new CoordinatorActor.Close());
        Node.awaitEnd(system);
    }
}
