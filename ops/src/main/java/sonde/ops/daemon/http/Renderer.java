package sonde.ops.daemon.http;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.locks.ReentrantLock;
import sonde.engine.Results;
import sonde.engine.RunStatus;
import sonde.engine.RunView;
import sonde.formats.results.ResultTables;
import sonde.ops.daemon.queue.Entry;
import sonde.ops.daemon.queue.Refusal;
import sonde.ops.daemon.queue.RunQueue;
import sonde.ops.report.Report;

/**
 * Renders results from a run's store, one at a time. A running run's rendering is reused during a cooldown, so that
 * any number of viewers take only a small share of the cores.
 */
final class Renderer {
    /** The cooldown after a rendering, as a multiple of the time that it took. */
    private static final int COOLDOWN_FACTOR = 4;

    private static final int MAX_CACHED = 16;

    private final RunQueue queue;
    private final ReentrantLock working = new ReentrantLock(true);
    private final Map<Key, Rendering> cache = new LinkedHashMap<>();
    private volatile long cooldownEnd = System.nanoTime();

    /** What can be rendered. */
    enum Kind {
        FIELD,
        REPORT,
        FIGURES
    }

    private record Key(String id, Kind kind) {}

    /** A text, and the state of the run that it shows. */
    record Rendering(Version version, String text) {}

    /** Identifies the state of a run that a rendering shows. */
    record Version(RunStatus status, boolean hasDraws, int summaryHash) {
        static Version of(Entry entry) {
            JsonNode summary = entry.summary();
            return new Version(entry.status(), summary.path("draws").asLong() > 0, summary.hashCode());
        }

        /** Whether the run has only gone on running since an older one. */
        boolean continues(Version older) {
            return status == RunStatus.RUNNING && older.status == status && older.hasDraws == hasDraws;
        }

        String tag() {
            return '"' + status.label() + "-" + Integer.toHexString(summaryHash) + '"';
        }
    }

    Renderer(RunQueue queue) {
        this.queue = queue;
    }

    Rendering render(Entry entry, Kind kind) throws IOException {
        Version version = Version.of(entry);
        Path file = entry.folder().path().resolve(kind == Kind.FIELD ? "field.csv" : Report.FILE);
        if (kind != Kind.FIGURES && version.status() == RunStatus.FINISHED && Files.exists(file)) {
            return new Rendering(version, Files.readString(file));
        }
        Key key = new Key(entry.id(), kind);
        Optional<Rendering> old = cached(key);
        if (old.isPresent()
                && (old.get().version().equals(version)
                        || (version.continues(old.get().version())
                                && (working.isLocked() || System.nanoTime() - cooldownEnd < 0)))) {
            return old.get();
        }
        working.lock();
        try {
            // Another request may have rendered the same meanwhile.
            Optional<Rendering> recent = cached(key)
                    .filter(made -> made.version().equals(version)
                            || (!old.equals(Optional.of(made)) && version.continues(made.version())));
            return recent.isPresent() ? recent.get() : remember(key, new Rendering(version, make(entry, kind)));
        } finally {
            working.unlock();
        }
    }

    private String make(Entry entry, Kind kind) throws IOException {
        long start = System.nanoTime();
        try (RunView view = queue.view(entry)) {
            Results results = entry.status().relabel(view.results());
            return switch (kind) {
                case FIELD -> field(results);
                case REPORT -> Report.page(results);
                case FIGURES -> Report.body(results);
            };
        } finally {
            long now = System.nanoTime();
            cooldownEnd = now + COOLDOWN_FACTOR * (now - start);
        }
    }

    private static String field(Results results) throws IOException {
        if (!results.hasDraws()) {
            throw new Refusal(Refusal.Reason.WRONG_STATUS, "the run has no draws yet; they come after its warm-up");
        }
        StringWriter out = new StringWriter();
        ResultTables.byCell(
                out, results.inversion().problem().experiment().domain().cells(), results.field());
        return out.toString();
    }

    private synchronized Optional<Rendering> cached(Key key) {
        return Optional.ofNullable(cache.get(key));
    }

    private synchronized Rendering remember(Key key, Rendering rendering) {
        cache.remove(key);
        cache.put(key, rendering);
        if (cache.size() > MAX_CACHED) {
            cache.remove(cache.keySet().iterator().next());
        }
        return rendering;
    }
}
