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
import sonde.engine.results.Results;
import sonde.engine.results.RunStatus;
import sonde.engine.results.RunView;
import sonde.formats.problem.Experiment;
import sonde.formats.results.ResultTables;
import sonde.ops.daemon.queue.DaemonAdvice;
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
        FIELD("field.csv"),
        PREDICTIONS("predictions.csv"),
        REPORT(Report.FILE),
        FIGURES("");

        /** What a finished run has on the disk in its place, if anything. */
        private final String file;

        Kind(String file) {
            this.file = file;
        }
    }

    private record Key(String id, Kind kind) {}

    /** A text, and the state of the run that it shows. */
    record Rendering(Version version, String text) {}

    /** Identifies the state of a run that a rendering shows. */
    record Version(RunStatus status, boolean hasDraws, int summaryHash) {
        static Version of(Entry entry) {
            JsonNode summary = entry.summary();
            return new Version(Entry.statusOf(summary), summary.path("draws").asLong() > 0, summary.hashCode());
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
        Path file = entry.folder().path().resolve(kind.file);
        if (version.status() == RunStatus.FINISHED && Files.isRegularFile(file)) {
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
            return recent.isPresent()
                    ? recent.get()
                    : remember(key, new Rendering(version, make(entry, version.status(), kind)));
        } finally {
            working.unlock();
        }
    }

    private String make(Entry entry, RunStatus status, Kind kind) throws IOException {
        long start = System.nanoTime();
        try (RunView view = queue.view(entry)) {
            Results results = status.relabel(view.results());
            return switch (kind) {
                case FIELD, PREDICTIONS -> table(results, kind);
                case REPORT -> report(entry, status, results).page();
                case FIGURES -> report(entry, status, results).body();
            };
        } finally {
            long now = System.nanoTime();
            cooldownEnd = now + COOLDOWN_FACTOR * (now - start);
        }
    }

    /** Only the queue knows why a run failed; the store does not. */
    private static Report report(Entry entry, RunStatus status, Results results) {
        return new Report(
                results, status == RunStatus.FAILED ? entry.summary() : DaemonAdvice.reword(results.summary()));
    }

    private static String table(Results results, Kind kind) throws IOException {
        if (!results.hasDraws()) {
            throw new Refusal(Refusal.Reason.WRONG_STATUS, "the run has no draws yet; they come after its warm-up");
        }
        StringWriter out = new StringWriter();
        Experiment experiment = results.inversion().problem().experiment();
        if (kind == Kind.FIELD) {
            ResultTables.byCell(out, experiment.domain().cells(), results.field());
        } else {
            ResultTables.byDatum(out, experiment.data(), results.predictions());
        }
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
