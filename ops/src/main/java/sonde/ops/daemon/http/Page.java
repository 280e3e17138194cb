package sonde.ops.daemon.http;

import io.javalin.config.RoutesConfig;
import io.javalin.http.Context;
import io.javalin.http.Header;
import io.javalin.http.HttpStatus;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.Objects;
import sonde.ops.daemon.queue.RunQueue;
import sonde.ops.report.Report;

/** The live page. What it loads from {@code /page/} is its own, and no part of the API. */
record Page(RunQueue queue, Renderer renderer) {
    /** Should users' text ever reach the page as markup, it still cannot run. */
    private static final String POLICY =
            "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src data: blob:; base-uri 'none'";

    void addTo(RoutesConfig routes) {
        routes.get(
                "/",
                context -> Api.text(
                        context.header(Header.CONTENT_SECURITY_POLICY, POLICY), "text/html", resource("page.html")));
        routes.get("/page/page.css", context -> Api.text(context, "text/css", Report.styles() + resource("page.css")));
        routes.get("/page/page.js", context -> Api.text(context, "text/javascript", resource("page.js")));
        routes.get("/page/limits.js", context -> Api.text(context, "text/javascript", resource("limits.js")));
        routes.get("/page/report.js", context -> Api.text(context, "text/javascript", Report.script()));
        routes.get("/page/figures/{id}", this::figures);
    }

    private void figures(Context context) throws IOException {
        Renderer.Rendering figures = renderer.render(queue.get(context.pathParam("id")), Renderer.Kind.FIGURES);
        String tag = figures.version().tag();
        context.header(Header.CONTENT_SECURITY_POLICY, POLICY).header(Header.ETAG, tag);
        if (tag.equals(context.header(Header.IF_NONE_MATCH))) {
            context.status(HttpStatus.NOT_MODIFIED);
        } else {
            Api.text(context, "text/html", figures.text());
        }
    }

    static String resource(String name) throws IOException {
        try (InputStream in = Objects.requireNonNull(Page.class.getResourceAsStream(name), name)) {
            return new String(in.readAllBytes(), StandardCharsets.UTF_8);
        }
    }
}
