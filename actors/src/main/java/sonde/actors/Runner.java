package sonde.actors;

import akka.actor.BootstrapSetup;
import akka.actor.typed.ActorSystem;
import akka.actor.typed.Props;
import akka.actor.typed.SpawnProtocol;
import com.typesafe.config.Config;
import com.typesafe.config.ConfigFactory;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import sonde.inference.SamplingFailure;
import sonde.inference.diagnostics.Draws;
import sonde.storage.RunStore;

/** An actor system that runs plans, one or several at once, on a fixed number of threads. */
public final class Runner implements AutoCloseable {
    static final String STORAGE_DISPATCHER = "sonde.storage-dispatcher";

    private final ActorSystem<SpawnProtocol.Command> system;
    private final int threads;
    /** For each run under way, the way to fail it. */
    private final Set<Runnable> pending = ConcurrentHashMap.newKeySet();

    /**
     * One run to drive.
     *
     * @param listener hears of each checkpoint, one at a time; if it throws, the run fails
     * @param interrupted asked between pieces of work; once true, the run stops at a checkpoint
     */
    public record Request(
            RunPlan plan,
            RunStore store,
            Meters meters,
            Consumer<Progress> listener,
            BooleanSupplier interrupted,
            PoolAccess pool) {}

    /** Where a run ended, with diagnostics as of that step. It was interrupted if the checkpoint has no stop reason. */
    public record Outcome(Progress progress, Draws draws) {}

    public Runner(int threads) {
        this.threads = threads;
        ClassLoader loader = new LocalLoader();
        Config config = ConfigFactory.parseMap(Map.of("sonde.threads", threads))
                .withFallback(ConfigFactory.parseResources(loader, "sonde/actors/akka.conf"))
                .withFallback(ConfigFactory.defaultReferenceUnresolved(loader))
                .resolve();
        this.system = ActorSystem.create(
                SpawnProtocol.create(), "sonde", BootstrapSetup.create(config).withClassloader(loader));
        system.getWhenTerminated().whenComplete((done, cause) -> pending.forEach(Runnable::run));
    }

    /** Blocks until the run stops, is interrupted or fails. The store is no longer in use when this returns. */
    public Outcome run(Request request) {
        CompletableFuture<Outcome> outcome = new CompletableFuture<>();
        Runnable abandon = () -> outcome.completeExceptionally(fatal());
        pending.add(abandon);
        if (system.getWhenTerminated().toCompletableFuture().isDone()) {
            abandon.run();
        }
        system.tell(new SpawnProtocol.Spawn<>(
                RunSupervisor.create(request, threads, outcome), "run", Props.empty(), system.ignoreRef()));
        try {
            return outcome.join();
        } catch (CompletionException e) {
            throw e.getCause() instanceof RuntimeException cause ? cause : e;
        } finally {
            pending.remove(abandon);
        }
    }

    static SamplingFailure fatal() {
        return new SamplingFailure("the actors stopped on a fatal error, most likely a lack of memory");
    }

    /** Stops the actors, without waiting for their threads to end. */
    @Override
    public void close() {
        system.terminate();
    }
}
