package sonde.ops.daemon.queue;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.nio.file.Files;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import sonde.engine.Watchdog;
import sonde.engine.results.RunStatus;
import sonde.engine.results.Snapshot;
import sonde.engine.results.Summary;
import sonde.engine.results.Verdict;
import sonde.engine.run.Run;
import sonde.formats.InputException;
import sonde.formats.results.Json;
import sonde.ops.metrics.RunReading;
import sonde.storage.RunFolder;
import sonde.storage.StoreException;

/** One of the daemon's runs. Reading it takes no lock, and no file is open for it unless it is sampling. */
public final class Entry {

    private static final List<String> LISTED = List.of(
            "id",
            "title",
            "status",
            "submitted",
            "error",
            "converged",
            "fits",
            "steps",
            "draws",
            "min_ess",
            "max_rhat",
            "progress");
    private static final Set<RunStatus> STOPS = Set.of(RunStatus.QUEUED, RunStatus.PAUSED, RunStatus.CANCELLED);

    private final String id;
    private final RunFolder folder;
    private volatile EntryState state;
    private volatile Stored stored;
    private volatile boolean active;
    private volatile @Nullable Run live;
    private volatile @Nullable CachedSummary cached;

    /**
     * What the run's folder held when it was last read.
     *
     * @param written when its summary was last written
     * @param elsewhere whether another process was running it
     */
    private record Stored(ObjectNode summary, long bytes, long written, boolean elsewhere) {}

    private record CachedSummary(EntryState state, Stored stored, JsonNode summary, String brief) {}

    Entry(String id, RunFolder folder, EntryState state) {
        this.id = id;
        this.folder = folder;
        this.state = state;
        this.stored = read(folder);
    }

    public String id() {
        return id;
    }

    public RunFolder folder() {
        return folder;
    }

    public RunStatus status() {
        return state.status();
    }

    /** The status that users see: a run is running until it has stopped, and while another process runs it. */
    public RunStatus shownStatus() {
        return statusOf(summary());
    }

    public static RunStatus statusOf(JsonNode summary) {
        return RunStatus.valueOf(summary.path("status").asText().toUpperCase(Locale.ROOT));
    }

    /** Whether more draws may come without anyone asking again. */
    public boolean isInProgress() {
        RunStatus status = status();
        return status == RunStatus.QUEUED || status == RunStatus.RUNNING || active;
    }

    /** The run's summary, with its state in the queue added. It is shared, and must not be changed. */
    public JsonNode summary() {
        boolean wasActive = active;
        EntryState now = state;
        Run run = live;
        Stored left = stored;
        if (wasActive) {
            return describe(now, run == null ? left.summary() : run.summary(), run, STOPS.contains(now.status()));
        }
        // Most runs are idle, and every scrape and listing asks for them all, so the summary is cached.
        CachedSummary known = cached;
        if (known == null || !known.state().equals(now) || !known.stored().equals(left)) {
            JsonNode summary =
                    describe(left.elsewhere() ? now.with(RunStatus.RUNNING, 0) : now, left.summary(), null, false);
            known = new CachedSummary(now, left, summary, briefOf(summary));
            cached = known;
        }
        return known.summary();
    }

    /** What a listing says of the run, as JSON. */
    public String brief() {
        JsonNode summary = summary();
        CachedSummary known = cached;
        return known != null && known.summary().equals(summary) ? known.brief() : briefOf(summary);
    }

    private static String briefOf(JsonNode summary) {
        ObjectNode brief = Json.object();
        LISTED.forEach(key -> brief.set(key, summary.get(key)));
        return brief.toString();
    }

    /** A run that was told to stop is running until it has. */
    private JsonNode describe(EntryState now, ObjectNode own, @Nullable Run run, boolean stopping) {
        RunStatus status = stopping ? RunStatus.RUNNING : now.status();
        ObjectNode summary = Json.object().put("id", id);
        summary.setAll(own);
        summary.put("title", now.request().title())
                .put("status", status.label())
                .put("submitted", now.submitted().truncatedTo(ChronoUnit.MILLIS).toString())
                .put("error", now.error().isEmpty() ? null : now.error());
        if (status != RunStatus.FINISHED) {
            summary.put("converged", false).putNull("fits").putNull("stop_reason");
        }
        // The queue state decides whether an earlier failure still applies.
        JsonNode warnings = summary.path("warnings");
        warnings.valueStream()
                .filter(warning -> status == RunStatus.FAILED
                        || !warning.path("code").asText().equals("failed"))
                .map(JsonNode::<JsonNode>deepCopy)
                .forEach(summary.putArray("warnings")::add);
        if (status == RunStatus.FAILED
                && !summary.path("warnings").findValuesAsText("code").contains("failed")) {
            summary.withArray("warnings").addObject().put("code", "failed").put("message", now.error());
        }
        DaemonAdvice.reword(Verdict.putInto(summary));
        if (status != RunStatus.RUNNING) {
            return summary.putNull("progress");
        }
        if (run == null && !active) {
            String phase = own.path("steps").asLong() > 0 ? "sampling" : "warmup";
            return summary.set("progress", progress(null).put("phase", phase));
        }
        return summary.set("progress", stopping ? progress(run).put("phase", "stopping") : progress(run));
    }

    private static ObjectNode progress(@Nullable Run run) {
        if (run != null && run.activity().phase() == Watchdog.Phase.RESULTS) {
            return Json.object()
                    .put("phase", "results")
                    .put("fraction", Json.number(run.activity().fraction()))
                    .putNull("seconds_left");
        }
        Snapshot latest = run == null ? null : run.latest();
        if (latest == null || latest.steps() == 0) {
            return Json.object()
                    .put("phase", latest == null ? "setup" : "warmup")
                    .putNull("fraction")
                    .putNull("seconds_left");
        }
        return Json.object()
                .put("phase", "sampling")
                .put("fraction", Json.number(latest.fractionDone()))
                .put("seconds_left", Json.number(latest.secondsLeft()));
    }

    public RunReading reading() {
        Run run = live;
        return new RunReading(
                id, summary(), run == null ? stored.bytes() : folder.storeBytes(), Optional.ofNullable(run));
    }

    EntryState state() {
        return state;
    }

    void set(EntryState changed) {
        state = changed;
    }

    /** Whether an attempt is executing the run. */
    void setActive(boolean has) {
        active = has;
    }

    void opened(Run run) {
        live = run;
    }

    /** Releases the live run, and reads its final summary from the disk. */
    void closed() {
        stored = read(folder);
        live = null;
    }

    boolean isRunElsewhere() {
        return !active && stored.elsewhere();
    }

    /** A process that is killed leaves its summary as it was, so one that was running is always looked at again. */
    boolean hasFolderChanged() {
        Stored known = stored;
        return !active && (known.elsewhere() || known.written() != written(folder));
    }

    void reload() {
        stored = read(folder);
    }

    /** The state that the summary on the disk implies. */
    EntryState stateOfFolder() {
        JsonNode summary = stored.summary();
        return switch (statusOf(summary)) {
            case FINISHED -> state.with(RunStatus.FINISHED, 0);
            case FAILED ->
                state.failed(summary.path("warnings")
                        .valueStream()
                        .filter(warning -> warning.path("code").asText().equals("failed"))
                        .map(warning -> warning.path("message").asText())
                        .findAny()
                        .orElse("it failed in another process"));
            default -> state.with(RunStatus.PAUSED, 0);
        };
    }

    private static Stored read(RunFolder folder) {
        long written = written(folder);
        ObjectNode summary = Summary.read(folder).or(() -> rebuilt(folder)).orElseGet(Summary::blank);
        boolean elsewhere = summary.path("status").asText().equals(RunStatus.RUNNING.label()) && hasWriter(folder);
        return new Stored(summary, folder.storeBytes(), written, elsewhere);
    }

    private static long written(RunFolder folder) {
        return folder.path().resolve("summary.json").toFile().lastModified();
    }

    private static boolean hasWriter(RunFolder folder) {
        try {
            return folder.hasWriter();
        } catch (StoreException unreadable) {
            return false;
        }
    }

    /** Only for a run that once finished: opening any other may be what brought the daemon down. */
    private static Optional<ObjectNode> rebuilt(RunFolder folder) {
        try {
            return Files.exists(folder.path().resolve("field.csv"))
                    ? Optional.of(Summary.current(folder))
                    : Optional.empty();
        } catch (StoreException | InputException e) {
            return Optional.empty();
        }
    }
}
