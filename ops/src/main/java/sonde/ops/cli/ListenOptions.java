package sonde.ops.cli;

import java.time.Duration;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import sonde.actors.cluster.Coordinator;
import sonde.actors.cluster.Node;
import sonde.actors.pool.Pool;
import sonde.engine.problem.ModelRunnerFactory;
import sonde.formats.InputException;

/** The options by which {@code run}, {@code resume} and {@code serve} accept workers. */
final class ListenOptions {
    private static final int DEFAULT_TIMEOUT = 30;
    private static final int MAX_TIMEOUT = 86_400;

    @Option(
            names = "--listen",
            paramLabel = "HOST:PORT",
            description = "Accept workers at this address; port 0 takes any that is free.")
    private @Nullable String listen;

    @Option(names = "--workers-only", description = "Solve nothing here: wait whenever there is no worker.")
    private boolean workersOnly;

    @Option(
            names = "--worker-timeout",
            paramLabel = "SECONDS",
            description = "Give up a silent worker after this (default: " + DEFAULT_TIMEOUT
                    + "); its work is reissued after a third of it.")
    private @Nullable Integer timeout;

    @Mixin
    private NodeOptions node;

    /** Checks the options, and starts nothing. */
    Pool pool() {
        if (listen == null && (workersOnly || timeout != null || node.isGiven())) {
            throw new InputException("--listen", "it is missing, and the other options for workers need it");
        }
        if (listen != null) {
            options(listen);
        }
        return new Pool(listen == null ? Pool.Mode.ALONE : workersOnly ? Pool.Mode.WORKERS_ONLY : Pool.Mode.SHARED);
    }

    private Coordinator.Options options(String address) {
        int seconds = Objects.requireNonNullElse(timeout, DEFAULT_TIMEOUT);
        if (seconds < 2 || seconds > MAX_TIMEOUT) {
            throw new InputException("--worker-timeout " + seconds, "give from 2 to 86,400 seconds");
        }
        return new Coordinator.Options(
                node.at("--listen " + address, NodeOptions.address("--listen", address)),
                ModelRunnerFactory.version(),
                Duration.ofSeconds(seconds));
    }

    /** Nothing without {@code --listen}, and then no class of the cluster is loaded. */
    @Nullable
    Coordinator open(Pool pool, Consumer<String> message) {
        if (listen == null) {
            return null;
        }
        try {
            Coordinator coordinator = new Coordinator(options(listen), pool, message);
            message.accept("Workers can join at " + coordinator.address()
                    + (workersOnly ? "; nothing is solved without one." : "."));
            return coordinator;
        } catch (Node.Unavailable e) {
            throw new InputException("--listen " + listen, String.valueOf(e.getMessage()));
        }
    }
}
