package sonde.ops.daemon.http;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.time.Duration;
import java.util.concurrent.TimeoutException;
import java.util.function.LongSupplier;
import sonde.inference.Figures;
import sonde.ops.daemon.queue.Refusal;

/** Reads a request's body at a minimum rate, so that a slow client cannot hold a thread for ever. */
final class RequestBody {
    static final Duration WINDOW = Duration.ofSeconds(10);
    static final int MIN_BYTES_PER_WINDOW = 10_000;

    private RequestBody() {}

    /**
     * Copies a body, and returns false as soon as it proves longer than {@code maxBytes}. A client that sends nothing at
     * all meets the server's idle timeout, and is refused in the same words.
     */
    static boolean copy(InputStream in, OutputStream out, long maxBytes, LongSupplier nanoClock) throws IOException {
        byte[] buffer = new byte[1 << 16];
        long total = 0;
        long windowStart = nanoClock.getAsLong();
        long inWindow = 0;
        for (int count = read(in, buffer); count >= 0; count = read(in, buffer)) {
            total += count;
            if (total > maxBytes) {
                return false;
            }
            out.write(buffer, 0, count);
            inWindow += count;
            if (inWindow >= MIN_BYTES_PER_WINDOW) {
                windowStart = nanoClock.getAsLong();
                inWindow = 0;
            } else if (nanoClock.getAsLong() - windowStart > WINDOW.toNanos()) {
                throw tooSlow();
            }
        }
        return true;
    }

    private static int read(InputStream in, byte[] buffer) {
        try {
            return in.read(buffer);
        } catch (IOException e) {
            throw e.getCause() instanceof TimeoutException
                    ? tooSlow()
                    : new Refusal(Refusal.Reason.BAD_INPUT, "the request was cut short");
        }
    }

    private static Refusal tooSlow() {
        return new Refusal(
                Refusal.Reason.TOO_SLOW,
                "the request came too slowly; the daemon needs " + Figures.count(MIN_BYTES_PER_WINDOW)
                        + " bytes in every " + WINDOW.toSeconds() + " s");
    }
}
