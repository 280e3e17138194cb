package sonde.ops.daemon.queue;

import static sonde.engine.results.RunStatus.CANCELLED;
import static sonde.engine.results.RunStatus.FAILED;
import static sonde.engine.results.RunStatus.FINISHED;
import static sonde.engine.results.RunStatus.PAUSED;
import static sonde.engine.results.RunStatus.QUEUED;
import static sonde.engine.results.RunStatus.RUNNING;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import sonde.actors.pool.Pool;
import sonde.engine.problem.ProblemFiles;
import sonde.engine.problem.Submission;
import sonde.engine.results.RunStatus;
import sonde.engine.results.RunView;
import sonde.engine.run.Run;
import sonde.inference.Figures;
import sonde.protocol.Inputs;

/** What users may do with the daemon's runs. Each change is on the disk before its method returns. */
public final class RunQueue implements AutoCloseable {
    /** A run stops within a few seconds, unless the machine is overloaded. */
    private static final Duration STOP_TIMEOUT = Duration.ofSeconds(10);

    private static final Duration SHUTDOWN_TIMEOUT = Duration.ofSeconds(60);

    private final QueueStore store;
    private final Limits limits;
    private final Pool pool;
    private final Scheduler scheduler;

    /** Takes the folder and reads its runs, but starts none. */
    public RunQueue(Path folder, Limits limits, Pool pool, Log log) {
        this.pool = pool;
        this.store = QueueStore.open(folder);
        this.limits = limits;
        this.scheduler = new Scheduler(store, limits, pool, log);
    }

    /** Starts the runs that are unfinished, and accepts more. */
    public void open() {
        scheduler.open();
    }

    public Pool pool() {
        return pool;
    }

    public Limits limits() {
        return limits;
    }

    /** Refuses while the daemon starts or stops. */
    public void requireOpen() {
        if (!scheduler.isOpen()) {
            throw new Refusal(Refusal.Reason.UNAVAILABLE, "the daemon is starting or stopping; try again shortly");
        }
    }

    /** Refuses unless a new run could be kept. */
    public void requireReady() {
        requireOpen();
        if (!store.isWritable()) {
            throw new Refusal(Refusal.Reason.UNAVAILABLE, "the daemon's folder is full, or cannot be written");
        }
    }

    /** Refuses unless another run may join the queue. */
    public void requireRoom() {
        requireReady();
        if (scheduler.entries().stream()
                        .filter(entry -> entry.status() == QUEUED)
                        .count()
                >= limits.queued()) {
            throw new Refusal(
                    Refusal.Reason.BUSY,
                    "the queue is full, at its limit of " + limits.queued() + "; try again when a run has ended");
        }
    }

    /** An empty file in the daemon's folder, which the caller deletes. One that a crash leaves goes at the next start. */
    public Path newScratchFile() throws IOException {
        return store.newScratchFile();
    }

    /** The newest first. */
    public List<Entry> list() {
        scheduler.entries().forEach(scheduler::followFolder);
        return scheduler.entries().stream()
                .sorted(Comparator.comparing((Entry entry) -> entry.state().submitted())
                        .reversed())
                .toList();
    }

    public Entry get(String id) {
        Entry entry =
                scheduler.find(id).orElseThrow(() -> new Refusal(Refusal.Reason.NOT_FOUND, "there is no run " + id));
        scheduler.followFolder(entry);
        return entry;
    }

    private static Entry requireOurs(Entry entry) {
        if (entry.isRunElsewhere()) {
            throw new Refusal(
                    Refusal.Reason.WRONG_STATUS,
                    "another process, such as 'sonde resume', is running it; stop that one first");
        }
        return entry;
    }

    /** Opens a run for reading. That prepares its model, which must therefore still be allowed. */
    public RunView view(Entry entry) {
        requireReadable(entry);
        return RunView.open(entry.folder());
    }

    /** Refuses unless {@link #view} would do. */
    public void requireReadable(Entry entry) {
        limits.requireAllowed(entry.state().request().needs().model());
        if (!entry.folder().holdsRun()) {
            throw new Refusal(
                    Refusal.Reason.WRONG_STATUS,
                    "the run has not been set up, so it has no results"
                            + (entry.state().error().isEmpty()
                                    ? ""
                                    : "; it failed: " + entry.state().error()));
        }
    }

    public Entry submit(Inputs upload) {
        Submission submission = Submission.read(ProblemFiles.uploaded(upload, List.of()), limits::admit);
        synchronized (scheduler) {
            requireRoom();
            return scheduler.add(
                    EntryState.of(new EntryState.Request(submission.title(), submission.needs(), List.of())),
                    submission.inputs());
        }
    }

    public Entry pause(String id) {
        return awaitStop(change(id, "paused", Set.of(QUEUED, RUNNING, PAUSED), state -> state.with(PAUSED, 0)));
    }

    public Entry cancel(String id) {
        return awaitStop(change(
                id,
                "cancelled",
                Set.of(QUEUED, RUNNING, PAUSED, FAILED, CANCELLED),
                state -> state.with(CANCELLED, 0)));
    }

    public Entry resume(String id) {
        synchronized (scheduler) {
            Entry entry = get(id);
            return entry.status() == QUEUED || entry.status() == RUNNING
                    ? entry
                    : change(id, "resumed", Set.of(PAUSED, FAILED), this::rejoin);
        }
    }

    /** Changes the stop rule. A finished run joins the queue again, and any other keeps its place. */
    public synchronized Entry extend(String id, List<String> overrides) {
        Run.requireResumable(overrides);
        Entry entry = get(id);
        // In this order, a change on its way to the store is seen twice, which is harmless, and never missed.
        List<String> changes = join(entry.state().request().changes(), overrides);
        Submission changed = Submission.read(ProblemFiles.uploaded(store.inputs(id), changes), limits::admit);
        long steps = entry.summary().path("steps").asLong();
        if (changed.stop().fixedLength() && changed.stop().steps() < steps) {
            throw new Refusal(
                    Refusal.Reason.BAD_INPUT,
                    "the chains have already taken " + Figures.count(steps) + " steps, and a run cannot be shortened");
        }
        return change(id, "extended", Set.of(QUEUED, RUNNING, PAUSED, FAILED, FINISHED), state -> {
            EntryState amended = state.with(new EntryState.Request(
                    changed.title(), changed.needs(), join(state.request().changes(), overrides)));
            return switch (state.status()) {
                case FINISHED -> rejoin(amended);
                case RUNNING -> amended.with(QUEUED, 0);
                default -> amended;
            };
        });
    }

    /** Stops a run if need be, and removes all that it has on the disk. */
    public void delete(String id) {
        Entry entry = requireOurs(get(id));
        synchronized (scheduler) {
            if (scheduler.attempt(entry).isPresent()) {
                scheduler.change(entry, entry.state().with(CANCELLED, 0));
            }
        }
        awaitStop(entry);
        synchronized (scheduler) {
            if (scheduler.attempt(entry).isPresent()) {
                throw new Refusal(
                        Refusal.Reason.WRONG_STATUS,
                        "the run is cancelled, but has not stopped yet; delete it again shortly");
            }
            scheduler.remove(get(id));
        }
    }

    private EntryState rejoin(EntryState state) {
        requireRoom();
        return state.rejoined();
    }

    private Entry change(String id, String done, Set<RunStatus> from, UnaryOperator<EntryState> change) {
        synchronized (scheduler) {
            requireOpen();
            Entry entry = requireOurs(get(id));
            if (!from.contains(entry.status())) {
                throw new Refusal(
                        Refusal.Reason.WRONG_STATUS,
                        "a " + entry.status().label() + " run cannot be " + done
                                + (entry.status() == FINISHED ? "; it can be extended or deleted" : ""));
            }
            scheduler.change(entry, change.apply(entry.state()));
            return entry;
        }
    }

    private Entry awaitStop(Entry entry) {
        scheduler.attempt(entry).ifPresent(attempt -> attempt.awaitEnd(STOP_TIMEOUT));
        return entry;
    }

    private static List<String> join(List<String> first, List<String> second) {
        return Stream.concat(first.stream(), second.stream()).toList();
    }

    /** Returns once every active run is at a checkpoint, from which the next daemon goes on. */
    @Override
    public void close() throws IOException {
        scheduler.close(SHUTDOWN_TIMEOUT);
        store.close();
    }
}
