package sonde.ops.metrics;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import sonde.actors.pool.DaemonThreads;
import sonde.actors.pool.Pool;
import sonde.engine.run.Run;

/** Serves {@code /metrics} on loopback, for a run outside the daemon. */
public final class MetricsServer implements AutoCloseable {
    private final Metrics metrics = new Metrics();
    /** Without threads of its own, the server would keep every scrape waiting behind one slow client. */
    private final ExecutorService threads = Executors.newCachedThreadPool(DaemonThreads.named("sonde-metrics"));

    private final HttpServer server;

    /** Port 0 takes any that is free. */
    public MetricsServer(int port) throws IOException {
        this.server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), port), 0);
        server.createContext("/metrics", this::scrape);
        server.setExecutor(threads);
        server.start();
    }

    private void scrape(HttpExchange exchange) throws IOException {
        try (exchange) {
            byte[] body = metrics.scrape().getBytes(StandardCharsets.UTF_8);
            exchange.getResponseHeaders().set("Content-Type", Metrics.CONTENT_TYPE);
            exchange.sendResponseHeaders(200, body.length);
            exchange.getResponseBody().write(body);
        }
    }

    /** Adds a run's series, under the name of its folder. */
    public void watch(Run run, Pool pool) {
        metrics.watch(pool);
        Path folder = run.folder().path().toAbsolutePath().normalize();
        String name = String.valueOf(folder.getFileName());
        metrics.watch(
                folder,
                () -> List.of(new RunReading(name, run.summary(), run.folder().storeBytes(), Optional.of(run))));
    }

    public String url() {
        return "http://localhost:" + server.getAddress().getPort() + "/metrics";
    }

    @Override
    public void close() {
        server.stop(0);
        threads.shutdownNow();
        metrics.close();
    }
}
