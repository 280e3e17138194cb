package sonde.ops.cli;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import sonde.actors.cluster.Coordinator;
import sonde.actors.pool.Pool;
import sonde.formats.InputException;
import sonde.inference.Figures;
import sonde.ops.daemon.Daemon;
import sonde.ops.daemon.queue.Limits;
import sonde.ops.daemon.queue.Log;

/** {@code sonde serve}. */
@Command(name = "serve", description = "Run problems that are submitted over HTTP, and show them on a live page.")
final class ServeCommand implements Callable<Integer> {
    static final int PORT = 8470;

    @Option(
            names = "--store",
            paramLabel = "DIR",
            description = "The folder for the queue and its runs (default: sonde-store).")
    private Path store = Path.of("sonde-store");

    @Option(
            names = "--port",
            paramLabel = "N",
            description = "The port (default: " + PORT + "; 0 takes any that is free).")
    private int port = PORT;

    @Option(
            names = "--host",
            paramLabel = "ADDRESS",
            description = "The address to listen on (default: 127.0.0.1). Any but loopback needs a token.")
    private String host = "127.0.0.1";

    @Mixin
    private TokenOption token;

    @Option(names = "--threads", paramLabel = "N", description = "Threads for each active run (default: all cores).")
    private int threads = Runtime.getRuntime().availableProcessors();

    @Option(names = "--max-active", paramLabel = "N", description = "Runs that sample at once (default: 4).")
    private int active = 4;

    @Option(names = "--max-queued", paramLabel = "N", description = "Runs that may wait (default: 100).")
    private int queued = 100;

    @Option(names = "--max-upload", paramLabel = "MB", description = "The largest upload (default: 64).")
    private int uploadMegabytes = 64;

    @Option(
            names = "--max-memory",
            paramLabel = "MB",
            description = "The most memory that a problem may need (default: half of Java's heap).")
    private int memoryMegabytes = heapMegabytes() / 2;

    @Option(
            names = "--allow-model",
            paramLabel = "KIND",
            description =
                    "Also run models of this kind, though they may run commands, load classes or call URLs. Repeatable.")
    private List<String> models = new ArrayList<>();

    @Mixin
    private ListenOptions workers;

    private final Terminal terminal;

    ServeCommand(Terminal terminal) {
        this.terminal = terminal;
    }

    @Override
    @SuppressWarnings("try") // the coordinator has only to be open
    public Integer call() throws IOException {
        Daemon.Options options = new Daemon.Options(
                store,
                new InetSocketAddress(host, within("--port", port, 0, ForegroundRunner.MAX_PORT)),
                token.token(),
                limits());
        Pool pool = workers.pool();
        Log log = new Log(terminal::tell);
        try (ShutdownSignal signal = new ShutdownSignal();
                Coordinator coordinator =
                        workers.open(pool, message -> log.info("workers", line -> line.put("message", message)));
                Daemon daemon = new Daemon(options, pool, terminal::tell)) {
            terminal.show("Sonde is at " + daemon.url() + "\n");
            terminal.out().flush();
            signal.await();
        }
        return ExitStatus.INTERRUPTED;
    }

    private Limits limits() {
        Set<String> allowed = new HashSet<>(Limits.HARMLESS_MODELS);
        allowed.addAll(models);
        return new Limits(
                within("--max-active", active, 1, 256),
                within("--threads", threads, 1, ForegroundRunner.MAX_THREADS),
                within("--max-queued", queued, 1, 100_000),
                within("--max-upload", uploadMegabytes, 1, 1000) * Limits.MEGABYTE,
                within("--max-memory", memoryMegabytes, 1, heapMegabytes()) * Limits.MEGABYTE,
                allowed);
    }

    private static int heapMegabytes() {
        return (int) (Runtime.getRuntime().maxMemory() / Limits.MEGABYTE);
    }

    private static int within(String option, int value, int min, int max) {
        if (value < min || value > max) {
            throw new InputException(option + " " + value, "give a number from " + min + " to " + Figures.count(max));
        }
        return value;
    }
}
