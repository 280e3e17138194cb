package sonde.ops.daemon.http;

import io.javalin.Javalin;
import io.javalin.compression.CompressionStrategy;
import io.javalin.config.RoutesConfig;
import io.javalin.http.Context;
import io.javalin.http.HttpResponseException;
import io.javalin.util.JavalinException;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.eclipse.jetty.ee10.servlet.ServletContextRequest;
import sonde.formats.InputException;
import sonde.formats.results.Json;
import sonde.ops.daemon.queue.Log;
import sonde.ops.daemon.queue.Refusal;
import sonde.ops.daemon.queue.RunQueue;
import sonde.ops.metrics.Metrics;
import sonde.storage.StoreException;

/** The HTTP server. Whatever goes wrong, the answer is a status and {@code {"error": "a sentence"}}. */
public final class Server implements AutoCloseable {
    /** Refusals that scripts and probes meet in the ordinary way, and that would only fill the log. */
    private static final Set<Integer> ROUTINE = Set.of(404, 409, 503);

    private final Javalin javalin;
    private final Log log;

    public Server(RunQueue queue, Metrics metrics, Optional<String> token, Log log) {
        this.log = log;
        Renderer renderer = new Renderer(queue);
        this.javalin = Javalin.create(config -> {
            config.startup.showJavalinBanner = false;
            config.startup.startupWatcherEnabled = false;
            config.http.prefer405over404 = true;
            config.http.compressionStrategy = CompressionStrategy.NONE;
            config.routes.before(new AccessFilter(token)::check);
            new Api(queue, metrics, renderer).addTo(config.routes);
            new Page(queue, renderer).addTo(config.routes);
            explainFailures(config.routes);
        });
    }

    /** Starts to listen, and returns the port. */
    public int listen(InetSocketAddress address) {
        try {
            return javalin.start(address.getAddress().getHostAddress(), address.getPort())
                    .port();
        } catch (JavalinException e) {
            Throwable cause = e;
            while (cause.getCause() != null) {
                cause = cause.getCause();
            }
            throw new InputException(
                    address.getHostString() + ":" + address.getPort(), "cannot listen there: " + cause.getMessage());
        }
    }

    /** Each as {@code GET /path}. */
    public List<String> routes() {
        return javalin.unsafe.internalRouter.allHttpHandlers().stream()
                .map(handler -> handler.endpoint)
                .filter(endpoint -> endpoint.method.isHttpMethod())
                .map(endpoint -> endpoint.method.name() + " " + endpoint.path)
                .toList();
    }

    private void explainFailures(RoutesConfig routes) {
        routes.exception(
                Refusal.class, (e, context) -> fail(context, e.reason().status(), e, StoreException.describe(e)));
        routes.exception(InputException.class, (e, context) -> fail(context, 400, e, StoreException.describe(e)));
        routes.exception(
                HttpResponseException.class,
                (e, context) -> fail(
                        context,
                        e.getStatus(),
                        e,
                        context.method().name() + " " + context.path()
                                + " is not a route; /v1/openapi.json lists them"));
        routes.exception(
                Exception.class,
                (e, context) -> fail(
                        context,
                        500,
                        e,
                        e instanceof StoreException || e instanceof IOException
                                ? StoreException.describe(e)
                                : "a fault in Sonde itself: " + e));
    }

    private void fail(Context context, int status, Exception cause, String message) {
        boolean begun = context.res().isCommitted();
        if (begun) {
            // Ending the answer in good order would pass off a part of it as the whole.
            ServletContextRequest.getServletContextRequest(context.req())
                    .getServletChannel()
                    .abort(cause);
        } else {
            context.res().resetBuffer();
            Api.json(context.status(status), Json.object().put("error", message));
        }
        boolean readerLeft = begun && cause instanceof IOException;
        if (status == 500 && !readerLeft) {
            log.error("request_failed", line -> line.put("path", context.path()).put("error", message));
        } else if (!begun && !ROUTINE.contains(status)) {
            log.info(
                    "refused",
                    line -> line.put("path", context.path())
                            .put("client", context.ip())
                            .put("status", status)
                            .put("error", message));
        }
    }

    @Override
    public void close() {
        javalin.stop();
    }
}
