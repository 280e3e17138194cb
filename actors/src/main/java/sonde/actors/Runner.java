package sonde.actors;

import akka.actor.ActorSystemImpl;
import akka.actor.setup.ActorSystemSetup;
import akka.actor.typed.javadsl.Adapter;
import com.typesafe.config.Config;
import com.typesafe.config.ConfigFactory;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import scala.Option;
import sonde.inference.SamplingFailure;
import sonde.inference.diagnostics.Draws;
import sonde.storage.RunStore;

/** An actor system that runs plans, one or several at once, on a fixed number of threads. */
public final class Runner implements AutoCloseable {
    static final String STORAGE_DISPATCHER = "sonde.storage-dispatcher";

    private static final int RESERVE_BYTES = 2 << 20;

    private final ActorSystemImpl system;
    private final int threads;
    /** Why the actor system has ended, once it has. */
    private final CompletableFuture<Throwable> death = new CompletableFuture<>();
    /** Freed when memory runs out, to leave room for failing the run. */
    private final AtomicReference<byte @Nullable []> reserve = new AtomicReference<>(new byte[RESERVE_BYTES]);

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
        this.system =
                new ActorSystemImpl("sonde", config, loader, Option.empty(), Option.empty(), ActorSystemSetup.empty()) {
                    /** Akka's own handler prints a stack trace and shuts down, which without memory it may never finish. */
                    @Override
                    public Thread.UncaughtExceptionHandler uncaughtExceptionHandler() {
                        return (thread, error) -> onFatalError(error);
                    }
                };
        system.start();
        system.getWhenTerminated().whenComplete((done, cause) -> death.complete(fatal()));
    }

    private void onFatalError(Throwable error) {
        reserve.set(null);
        death.complete(error);
        system.terminate();
    }

    /** Blocks until the run stops, is interrupted or fails. It throws an {@link OutOfMemoryError} from any actor's thread. */
    public Outcome run(Request request) {
        CompletableFuture<Outcome> outcome = new CompletableFuture<>();
        try {
            if (!death.isDone()) {
                Adapter.spawnAnonymous(system, RunSupervisor.create(request, threads, outcome));
            }
            CompletableFuture.anyOf(outcome, death).join();
            if (outcome.isDone()) {
                return outcome.join();
            }
        } catch (CompletionException e) {
            if (!death.isDone()) {
                throw unchecked(Objects.requireNonNullElse(e.getCause(), e));
            }
        }
        throw unchecked(death.join());
    }

    private static RuntimeException unchecked(Throwable cause) {
        if (cause instanceof OutOfMemoryError error) {
            throw error;
        }
        return cause instanceof RuntimeException unchecked ? unchecked : new CompletionException(cause);
    }

    static SamplingFailure fatal() {
        return new SamplingFailure("the actors stopped on a fatal error");
    }

    /** Stops the actors, without waiting for their threads to end. */
    @Override
    public void close() {
        system.terminate();
    }
}
