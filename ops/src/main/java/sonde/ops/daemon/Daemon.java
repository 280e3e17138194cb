package sonde.ops.daemon;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import sonde.actors.pool.Pool;
import sonde.engine.Version;
import sonde.formats.InputException;
import sonde.ops.daemon.http.Server;
import sonde.ops.daemon.queue.Entry;
import sonde.ops.daemon.queue.Limits;
import sonde.ops.daemon.queue.Log;
import sonde.ops.daemon.queue.RunQueue;
import sonde.ops.metrics.Metrics;

/** A queue of runs, served over HTTP until it is closed. */
public final class Daemon implements AutoCloseable {
    private final Log log;
    private final RunQueue queue;
    private final Metrics metrics;
    private final Server server;
    private final URI url;

    /**
     * How a daemon is to run.
     *
     * @param address port 0 takes any that is free
     * @param token what clients must show; needed anywhere but on loopback
     */
    public record Options(Path store, InetSocketAddress address, Optional<String> token, Limits limits) {
        public Options {
            if (address.isUnresolved()) {
                throw new InputException("--host " + address.getHostString(), "there is no such address");
            }
            if (token.isEmpty() && !address.getAddress().isLoopbackAddress()) {
                throw new InputException(
                        "--host " + address.getHostString(),
                        "other machines could reach this address, so it needs a token; set SONDE_TOKEN, or give --token-file");
            }
        }
    }

    /** Takes the folder and the port, and only then starts the runs that are unfinished. */
    public Daemon(Options options, Pool pool, Consumer<String> logLines) throws IOException {
        this.log = new Log(logLines);
        this.queue = new RunQueue(options.store(), options.limits(), pool, log);
        this.metrics = new Metrics();
        metrics.watch(pool);
        metrics.watch(
                options.store(), () -> queue.list().stream().map(Entry::reading).toList());
        this.server = new Server(queue, metrics, options.token(), log);
        try {
            this.url = URI.create(
                    "http://" + hostOf(options.address().getAddress()) + ":" + server.listen(options.address()));
        } catch (RuntimeException e) {
            metrics.close();
            queue.close();
            throw e;
        }
        log.info(
                "listening",
                line -> line.put("url", url.toString())
                        .put("store", options.store().toString())
                        .put("version", Version.current()));
        queue.open();
    }

    private static String hostOf(InetAddress address) {
        if (address.isAnyLocalAddress()) {
            return "localhost";
        }
        String text = address.getHostAddress();
        return text.contains(":") ? "[" + (address.isLoopbackAddress() ? "::1" : text) + "]" : text;
    }

    public URI url() {
        return url;
    }

    /** Each as {@code GET /path}. */
    public List<String> routes() {
        return server.routes();
    }

    /** Brings the runs to a checkpoint, while {@code /readyz} says that it is stopping, and then stops listening. */
    @Override
    public void close() throws IOException {
        log.info("stopping", line -> {});
        try (metrics;
                server) {
            queue.close();
        }
        log.info("stopped", line -> {});
    }
}
