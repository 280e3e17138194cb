package sonde.tests.daemon;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import sonde.actors.pool.Pool;
import sonde.ops.daemon.Daemon;
import sonde.ops.daemon.queue.Limits;

/** A daemon in this JVM, on loopback. */
record Local(Daemon daemon, Http http, List<String> log) implements AutoCloseable {
    static Limits limits(int active, int queued) {
        return new Limits(active, 1, queued, Limits.MEGABYTE, 200 * Limits.MEGABYTE, Limits.HARMLESS_MODELS);
    }

    static Local start(Path store) throws IOException, InterruptedException {
        return start(store, limits(4, 100), Optional.empty());
    }

    static Local start(Path store, Limits limits, Optional<String> token) throws IOException, InterruptedException {
        return start(store, limits, token, 0);
    }

    static Local start(Path store, Limits limits, Optional<String> token, int port)
            throws IOException, InterruptedException {
        List<String> log = new CopyOnWriteArrayList<>();
        Daemon daemon = new Daemon(
                new Daemon.Options(store, new InetSocketAddress("127.0.0.1", port), token, limits),
                new Pool(Pool.Mode.ALONE),
                log::add);
        return new Local(
                daemon,
                token.isPresent()
                        ? new Http(daemon.url(), "Authorization", "Bearer " + token.get())
                        : new Http(daemon.url()),
                log);
    }

    @Override
    public void close() throws IOException {
        daemon.close();
    }
}
