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
 * Works out results from a run's store for those who watch it. It does one at a time, and gives a running run's last
 * result again until it has rested, so that any number of watchers take only a small share of the cores.
 */
final class Renderer {
    /** The rest after a piece of work, as a multiple of the time that it took. */
    private static final int REST = 4;

    private static final int MAX_KEPT = 16;

    private final RunQueue queue;
    private final ReentrantLock working = new ReentrantLock(true);
    private final Map<Key, Rendering> kept = new LinkedHashMap<>();
    private volatile long restedAt = System.nanoTime();

    /** What can be made of a run. */
    enum Kind {
        FIELD,
        REPORT,
        FIGURES
    }

    private record Key(String id, Kind kind) {}

    /** A text, and the state of the run that it shows. */
    record Rendering(Version version, String text) {}

    /** Tells one state of a run from another. */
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
        Optional<Rendering> old = recall(key);
        if (old.isPresent()
                && (old.get().version().equals(version)
                        || (version.continues(old.get().version())
                                && (working.isLocked() || System.nanoTime() - restedAt < 0)))) {
            return old.get();
        }
        working.lock();
        try {
            // Another watcher may have had the same made meanwhile.
            Optional<Rendering> recent = recall(key)
                    .filter(made -> made.version().equals(version)
                            || (!old.equals(Optional.of(made)) && version.continues(made.version())));
            return recent.isPresent() ? recent.get() : keep(key, new Rendering(version, make(entry, kind)));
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
            restedAt = now + REST * (now - start);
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

    private synchronized Optional<Rendering> recall(Key key) {
        return Optional.ofNullable(kept.get(key));
    }

    private synchronized Rendering keep(Key key, Rendering rendering) {
        kept.remove(key);
        kept.put(key, rendering);
        if (kept.size() > MAX_KEPT) {
            kept.remove(kept.keySet().iterator().next());
        }
        return rendering;
    }
}
