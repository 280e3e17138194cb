package sonde.ops.daemon.http;

import io.javalin.http.Context;
import io.javalin.http.HandlerType;
import io.javalin.http.Header;
import io.javalin.http.HttpStatus;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.util.Base64;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import sonde.ops.daemon.queue.Refusal;

/** Decides whether a request may be served at all, before anything of its body is read. */
final class AccessFilter {
    /** The live page sends this with its requests. With the value {@link #SIGN_IN} it asks for a session. */
    private static final String PAGE_HEADER = "X-Sonde-Page";

    private static final String SIGN_IN = "sign-in";
    private static final String SIGN_IN_POLICY =
            "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline';"
                    + " connect-src 'self'; img-src data:; form-action 'none'";

    private static final Set<String> PROBES = Set.of("/healthz", "/readyz");
    /** Any port will do, since a tunnel may change it. */
    private static final Pattern LOOPBACK =
            Pattern.compile("(localhost|127(\\.\\d{1,3}){3}|\\[::1])(:\\d+)?", Pattern.CASE_INSENSITIVE);

    private final Optional<String> token;
    /** The value of the session cookie. It is not the token, and is worthless once the daemon has stopped. */
    private final String session = UUID.randomUUID().toString();

    AccessFilter(Optional<String> token) {
        this.token = token;
    }

    void check(Context context) throws IOException {
        context.header("X-Content-Type-Options", "nosniff")
                .header("X-Frame-Options", "DENY")
                .header("Cache-Control", "no-store");
        String host = Objects.requireNonNullElse(context.header(Header.HOST), "");
        // Another site can point its own name at loopback, but it cannot know the token.
        if (token.isEmpty() && !LOOPBACK.matcher(host).matches()) {
            throw new Refusal(
                    Refusal.Reason.FORBIDDEN,
                    "without a token the daemon answers only to localhost, and the request was for '" + host + "'");
        }
        String origin = context.header(Header.ORIGIN);
        if (origin != null
                && !origin.equalsIgnoreCase("http://" + host)
                && !origin.equalsIgnoreCase("https://" + host)) {
            throw new Refusal(Refusal.Reason.FORBIDDEN, "a page from " + origin + " may not use the daemon");
        }
        if (token.isEmpty()
                || PROBES.contains(context.path())
                || matches(context.cookie(cookieName(context)), session)) {
            return;
        }
        if (!matches(offered(context), token.get())) {
            askForToken(context);
        } else if (SIGN_IN.equals(context.header(PAGE_HEADER))) {
            context.header("Set-Cookie", cookieName(context) + "=" + session + "; Path=/; HttpOnly; SameSite=Lax");
        }
    }

    /** A browser gets a form. It must get no Basic challenge, or it would put its own dialogue over the page. */
    private static void askForToken(Context context) throws IOException {
        boolean navigation = context.method().equals(HandlerType.GET)
                && Objects.requireNonNullElse(context.header(Header.ACCEPT), "").startsWith("text/html");
        context.header(
                Header.WWW_AUTHENTICATE,
                navigation || context.header(PAGE_HEADER) != null
                        ? "Bearer realm=\"Sonde\""
                        : "Basic realm=\"Sonde: the token is the password\", charset=\"UTF-8\"");
        if (!navigation) {
            throw new Refusal(
                    Refusal.Reason.NO_TOKEN,
                    "the daemon's token is missing or wrong; give it in SONDE_TOKEN, or as 'Authorization: Bearer TOKEN'");
        }
        context.status(HttpStatus.UNAUTHORIZED).header(Header.CONTENT_SECURITY_POLICY, SIGN_IN_POLICY);
        Api.text(context, "text/html", Page.resource("sign-in.html"));
        context.skipRemainingHandlers();
    }

    /** Browsers share cookies among a host's ports, so two daemons on one host need different names. */
    private static String cookieName(Context context) {
        return "sonde-session-" + context.req().getServerPort();
    }

    private static boolean matches(@Nullable String offered, String secret) {
        return offered != null && MessageDigest.isEqual(bytes(offered), bytes(secret));
    }

    /** A bearer token, or the password of Basic authentication. */
    private static String offered(Context context) {
        String[] words = Objects.requireNonNullElse(context.header(Header.AUTHORIZATION), "")
                .split(" +", 2);
        if (words.length < 2) {
            return "";
        }
        if (!words[0].equalsIgnoreCase("Basic")) {
            return words[0].equalsIgnoreCase("Bearer") ? words[1] : "";
        }
        try {
            String pair = new String(Base64.getDecoder().decode(words[1]), StandardCharsets.UTF_8);
            return pair.substring(pair.indexOf(':') + 1);
        } catch (IllegalArgumentException e) {
            return "";
        }
    }

    private static byte[] bytes(String text) {
        return text.getBytes(StandardCharsets.UTF_8);
    }
}
