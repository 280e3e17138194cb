package sonde.ops.daemon.http;

import io.javalin.http.Context;
import io.javalin.http.Header;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.util.Base64;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import sonde.ops.daemon.queue.Refusal;

/** Decides whether a request may be served at all, before anything of its body is read. */
record AccessFilter(Optional<String> token) {
    private static final Set<String> PROBES = Set.of("/healthz", "/readyz");
    /** Any port will do, since a tunnel may change it. */
    private static final Pattern LOOPBACK =
            Pattern.compile("(localhost|127(\\.\\d{1,3}){3}|\\[::1])(:\\d+)?", Pattern.CASE_INSENSITIVE);

    void check(Context context) {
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
        if (token.isPresent()
                && !PROBES.contains(context.path())
                && !MessageDigest.isEqual(bytes(offered(context)), bytes(token.get()))) {
            context.header(
                    Header.WWW_AUTHENTICATE, "Basic realm=\"Sonde: the token is the password\", charset=\"UTF-8\"");
            throw new Refusal(
                    Refusal.Reason.NO_TOKEN,
                    "the daemon's token is missing or wrong; give it in SONDE_TOKEN, or as 'Authorization: Bearer TOKEN'");
        }
    }

    /** A bearer token, or the password that a browser has asked its user for. */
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
