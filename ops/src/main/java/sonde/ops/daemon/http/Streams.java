package sonde.ops.daemon.http;

import com.fasterxml.jackson.databind.JsonNode;
import io.javalin.http.Context;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.nio.charset.StandardCharsets;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.Semaphore;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import sonde.engine.results.DrawFeed;
import sonde.ops.daemon.queue.Entry;
import sonde.ops.daemon.queue.Refusal;
import sonde.ops.daemon.queue.RunQueue;

/** Streaming responses. Each is pulled at its reader's pace on its own thread, so no chain waits for one. */
final class Streams {
    private static final int MAX_STREAMS = 64;
    private static final long POLL_MILLIS = 250;
    /** Only a write shows that a reader has gone, so an idle stream writes a comment after so many polls. */
    private static final int POLLS_PER_COMMENT = 40;
    /** After reading the store, a stream waits this many times as long as the reading took. */
    private static final int COOLDOWN_FACTOR = 10;

    private static final long MAX_COOLDOWN_MILLIS = 10_000;
    private static final Pattern POSITION = Pattern.compile("(\\d{1,9}):(\\d{1,18})");
    private static final Set<String> ENDS = Set.of("finished", "cancelled", "failed");

    private final RunQueue queue;
    private final Semaphore permits = new Semaphore(MAX_STREAMS);

    private interface Body {
        void writeTo(Writer out) throws IOException, InterruptedException;
    }

    Streams(RunQueue queue) {
        this.queue = queue;
    }

    /** The summary, whenever it changes, until the run ends. */
    void events(Context context, Entry entry) throws IOException, InterruptedException {
        stream(context, "text/event-stream", out -> {
            String sent = "";
            for (int poll = 1; ; poll++) {
                JsonNode summary = entry.summary();
                String text = summary.toString();
                if (!text.equals(sent)) {
                    out.write("event: summary\ndata: " + text + "\n\n");
                    sent = text;
                } else if (poll % POLLS_PER_COMMENT == 0) {
                    out.write(": waiting\n\n");
                }
                if (ENDS.contains(summary.path("status").asText())) {
                    return;
                }
                flushAndWait(out, entry, POLL_MILLIS);
            }
        });
    }

    void draws(Context context, Entry entry) throws IOException, InterruptedException {
        DrawFeed.Position after = position(context);
        boolean follow = follows(context);
        stream(context, "text/csv", out -> {
            for (int poll = 1; follow && entry.isInProgress() && !entry.folder().holdsRun(); poll++) {
                idle(out, entry, poll);
            }
            queue.requireReadable(entry);
            DrawFeed feed = new DrawFeed(entry.folder(), after, out);
            long seen = -1;
            for (int poll = 1; ; poll++) {
                boolean last = !follow || !entry.isInProgress();
                long steps = entry.summary().path("steps").asLong();
                if (last || steps != seen) {
                    long start = System.nanoTime();
                    feed.catchUp();
                    if (last) {
                        return;
                    }
                    seen = steps;
                    flushAndWait(
                            out,
                            entry,
                            Math.min(COOLDOWN_FACTOR * (System.nanoTime() - start) / 1_000_000, MAX_COOLDOWN_MILLIS));
                }
                idle(out, entry, poll);
            }
        });
    }

    private static DrawFeed.Position position(Context context) {
        String text = context.queryParam("after");
        if (text == null) {
            return DrawFeed.Position.START;
        }
        Matcher match = POSITION.matcher(text);
        if (!match.matches()) {
            throw new Refusal(
                    Refusal.Reason.BAD_INPUT, "give 'after' as EPOCH:STEP, such as 1:500, not '" + text + "'");
        }
        return new DrawFeed.Position(Integer.parseInt(match.group(1)), Long.parseLong(match.group(2)));
    }

    private static boolean follows(Context context) {
        String text = Objects.requireNonNullElse(context.queryParam("follow"), "false");
        if (!text.equals("true") && !text.equals("false")) {
            throw new Refusal(Refusal.Reason.BAD_INPUT, "'follow' is true or false, not '" + text + "'");
        }
        return text.equals("true");
    }

    private void idle(Writer out, Entry entry, int poll) throws IOException, InterruptedException {
        if (poll % POLLS_PER_COMMENT == 0) {
            out.write("# waiting\n");
        }
        flushAndWait(out, entry, POLL_MILLIS);
    }

    /** Throws, which breaks the stream off, if the run has been deleted or the daemon is stopping. */
    private void flushAndWait(Writer out, Entry entry, long millis) throws IOException, InterruptedException {
        out.flush();
        Thread.sleep(millis);
        queue.requireOpen();
        queue.get(entry.id());
    }

    private void stream(Context context, String type, Body body) throws IOException, InterruptedException {
        if (!permits.tryAcquire()) {
            throw new Refusal(
                    Refusal.Reason.BUSY,
                    "the daemon is at its limit of " + MAX_STREAMS + " streams; try again shortly");
        }
        try {
            context.contentType(type + "; charset=utf-8");
            Writer out =
                    new BufferedWriter(new OutputStreamWriter(context.res().getOutputStream(), StandardCharsets.UTF_8));
            body.writeTo(out);
            out.flush();
        } finally {
            permits.release();
        }
    }
}
