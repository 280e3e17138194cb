package sonde.actors.cluster;

import akka.actor.typed.ActorSystem;
import java.net.InetSocketAddress;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import sonde.protocol.Wire;

/**
 * A worker. A node that has been downed can never rejoin, so whenever it loses its coordinator it drops what it was doing,
 * and looks for it again with a new actor system.
 */
public final class WorkerNode {
    /** A worker that judged others would keep the cluster from settling wherever two workers cannot reach each other. */
    private static final Map<String, Object> WATCHING_NOBODY = Map.of(
            "monitored-by-nr-of-members", 1, "heartbeat-interval", "10s", "acceptable-heartbeat-pause", "10000d");

    private static final long POLL_MILLIS = 100;
    private static final long RETRY_MILLIS = 1000;
    private static final Duration HINT_AFTER = Duration.ofSeconds(15);

    private final Options options;
    private final TaskRunnerFactory factory;
    private final Consumer<String> messages;
    private final long process = new SecureRandom().nextLong();
    private long aloneSince = System.nanoTime();
    private volatile boolean everJoined;
    private volatile boolean stopped;
    private volatile @Nullable String refusal;
    private boolean hinted;

    /**
     * How a worker is to run.
     *
     * @param linger how long it waits for a coordinator, if not for ever
     */
    public record Options(
            Node node, InetSocketAddress coordinator, String version, int slots, Optional<Duration> linger) {}

    /** The coordinator will not have this worker. The message says why. */
    public static final class Refused extends Exception {
        Refused(String reason) {
            super(reason);
        }
    }

    /** The listener hears what happens, in sentences, on any thread. */
    public WorkerNode(Options options, TaskRunnerFactory factory, Consumer<String> messages) {
        this.options = options;
        this.factory = factory;
        this.messages = messages;
    }

    /** Works until it is stopped or has lingered long enough, and says whether it ever reached a coordinator. */
    public boolean run() throws Refused, InterruptedException {
        boolean again = false;
        while (!isOver()) {
            Membership membership = new Membership();
            try {
                membership.last();
            } catch (Node.Unavailable e) {
                if (!again) {
                    throw e;
                }
                // Its address may have gone with its network, and come back with it.
                Thread.sleep(RETRY_MILLIS);
            }
            again = true;
            String reason = refusal;
            if (reason != null) {
                throw new Refused(reason);
            }
            if (membership.joined && !stopped) {
                aloneSince = System.nanoTime();
                messages.accept("The coordinator has gone; waiting for it to come back.");
            }
        }
        return everJoined;
    }

    /** Any thread may call this. */
    public void stop() {
        stopped = true;
    }

    private boolean isOver() {
        return stopped
                || options.linger()
                        .filter(linger -> System.nanoTime() - aloneSince > linger.toNanos())
                        .isPresent();
    }

    private void hint() {
        if (!everJoined && !hinted && System.nanoTime() - aloneSince > HINT_AFTER.toNanos()) {
            hinted = true;
            messages.accept("No coordinator answers at " + Node.text(options.coordinator())
                    + "; still trying. It must listen at just that address, be able to reach "
                    + options.node().advertised().getAddress().getHostAddress()
                    + ", and have the same --certificate, or none if this has none.");
        }
    }

    /** One actor system's life. */
    private final class Membership implements WorkerActor.Host {
        private final CompletableFuture<WorkerSession> session = new CompletableFuture<>();
        volatile boolean joined;

        @Override
        public void onJoined() {
            everJoined = true;
            joined = true;
            messages.accept("Joined " + Node.text(options.coordinator()) + ".");
        }

        @Override
        public void onRefused(String reason) {
            refusal = reason;
        }

        @Override
        public Consumer<Wire> begin(Consumer<Wire> replies) {
            WorkerSession begun = new WorkerSession(factory, replies, messages);
            session.complete(begun);
            return begun::receive;
        }

        void last() throws InterruptedException {
            ActorSystem<WorkerActor.Command> system =
                    options.node().start(WorkerActor.create(options, process, this), WATCHING_NOBODY);
            try {
                while (!system.getWhenTerminated().toCompletableFuture().isDone() && !(joined ? stopped : isOver())) {
                    Thread.sleep(POLL_MILLIS);
                    hint();
                }
            } finally {
                system.tell(new WorkerActor.Leave());
                session.minimalCompletionStage().thenAccept(WorkerSession::close);
                Node.awaitEnd(system);
            }
        }
    }
}
