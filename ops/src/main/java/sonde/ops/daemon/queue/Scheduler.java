package sonde.ops.daemon.queue;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import sonde.actors.pool.Pool;
import sonde.engine.results.RunStatus;
import sonde.protocol.Inputs;
import sonde.storage.StoreException;

/** Starts queued runs when there is capacity, and persists their states. States change only under its lock. */
final class Scheduler implements Attempt.Listener {
    private static final int MAX_ATTEMPTS = 3;
    /** The share of the heap that the active runs' estimates may add up to. */
    private static final double HEAP_SHARE = 0.75;

    private final QueueStore store;
    private final Limits limits;
    private final Pool pool;
    private final Log log;
    private final Map<String, Entry> entries = new ConcurrentHashMap<>();
    private final Map<String, Attempt> active = new HashMap<>();
    private volatile boolean open;

    Scheduler(QueueStore store, Limits limits, Pool pool, Log log) {
        this.pool = pool;
        this.store = store;
        this.limits = limits;
        this.log = log;
        for (String id : store.ids()) {
            try {
                entries.put(id, new Entry(id, store.folder(id), store.state(id)));
            } catch (IOException | RuntimeException e) {
                log.error("unreadable", line -> line.put("run", id).put("error", StoreException.describe(e)));
            }
        }
    }

    /** Requeues the runs that were running when the daemon last stopped. */
    synchronized void open() {
        for (Entry entry : entries.values()) {
            EntryState state = entry.state();
            if (state.status() == RunStatus.RUNNING) {
                persist(
                        entry,
                        state.attempts() < MAX_ATTEMPTS
                                ? state.with(RunStatus.QUEUED, state.attempts())
                                : state.failed(
                                        "the daemon went down " + MAX_ATTEMPTS
                                                + " times while this run made no progress, so it is set aside; resume it to try again"));
            }
        }
        open = true;
        startQueued();
    }

    boolean isOpen() {
        return open;
    }

    Collection<Entry> entries() {
        return entries.values();
    }

    Optional<Entry> find(String id) {
        return Optional.ofNullable(entries.get(id));
    }

    /** Takes over what another process, such as {@code sonde resume}, has done in an idle run's folder. */
    void followFolder(Entry entry) {
        if (!entry.hasFolderChanged()) {
            return;
        }
        synchronized (this) {
            if (active.containsKey(entry.id()) || !entries.containsKey(entry.id())) {
                return;
            }
            entry.reload();
            EntryState state = entry.stateOfFolder();
            if (entry.status() != RunStatus.QUEUED
                    && entry.status() != RunStatus.CANCELLED
                    && !state.equals(entry.state())) {
                persist(entry, state);
            }
        }
    }

    synchronized Optional<Attempt> attempt(Entry entry) {
        return Optional.ofNullable(active.get(entry.id()));
    }

    synchronized Entry add(EntryState state, Inputs upload) {
        String id = store.add(state, upload);
        Entry entry = new Entry(id, store.folder(id), state);
        entries.put(id, entry);
        log.info(
                "submitted",
                line -> line.put("run", id).put("title", state.request().title()));
        startQueued();
        return entry;
    }

    /** Saves a change that a user asked for, and acts on it. If it cannot be saved, nothing changes. */
    synchronized void change(Entry entry, EntryState state) {
        store.save(entry.id(), state);
        publish(entry, state);
        attempt(entry).ifPresent(attempt -> attempt.stopAs(state.status()));
        startQueued();
    }

    synchronized void remove(Entry entry) {
        store.remove(entry.id());
        entries.remove(entry.id());
        log.info("deleted", line -> line.put("run", entry.id()));
        startQueued();
    }

    private void startQueued() {
        List<Entry> waiting = entries.values().stream()
                .filter(entry -> entry.status() == RunStatus.QUEUED)
                .sorted(Comparator.comparing(entry -> entry.state().joined()))
                .toList();
        for (Entry entry : waiting) {
            if (active.containsKey(entry.id())) {
                continue;
            }
            if (!open || !hasRoomFor(entry.state())) {
                return;
            }
            start(entry);
        }
    }

    /** After a crash, runs that made no progress are tried one at a time, so that only the culprit is blamed again. */
    private boolean hasRoomFor(EntryState state) {
        Collection<Attempt> others = active.values();
        long memory = state.request().needs().memoryBytes()
                + others.stream().mapToLong(Attempt::memoryBytes).sum();
        return others.isEmpty()
                || (others.size() < limits.active()
                        && memory <= HEAP_SHARE * (double) Runtime.getRuntime().maxMemory()
                        && others.stream().noneMatch(Attempt::isCrashSuspect)
                        && (state.attempts() == 0 || others.stream().allMatch(Attempt::hasProgressed)));
    }

    private void start(Entry entry) {
        persist(entry, entry.state().with(RunStatus.RUNNING, entry.state().attempts() + 1));
        Attempt attempt = new Attempt(entry, store, limits, pool, this);
        active.put(entry.id(), attempt);
        entry.setActive(true);
        Thread thread = new Thread(attempt, "sonde-run-" + entry.id());
        thread.setDaemon(true);
        thread.start();
    }

    @Override
    public synchronized void onChanged(Entry entry, int count) {
        if (count > 0) {
            persist(entry, entry.state().withoutChanges(count));
        }
    }

    @Override
    public synchronized void onProgress(Entry entry) {
        persist(entry, entry.state().with(entry.status(), 0));
        startQueued();
    }

    @Override
    public synchronized void onEnd(Entry entry, RunStatus outcome, String error) {
        active.remove(entry.id());
        EntryState state = entry.state();
        boolean cancelled = state.status() == RunStatus.CANCELLED;
        if (outcome == RunStatus.FAILED && !cancelled) {
            persist(entry, state.failed(error));
        } else if (outcome == RunStatus.FINISHED
                && !cancelled
                && state.request().changes().isEmpty()) {
            persist(entry, state.with(RunStatus.FINISHED, 0));
        }
        entry.setActive(false);
        startQueued();
    }

    /** Applies a new state in memory even if the disk is too full to save it. */
    private void persist(Entry entry, EntryState state) {
        try {
            store.save(entry.id(), state);
        } catch (StoreException e) {
            log.error("unsaved", line -> line.put("run", entry.id()).put("error", e.getMessage()));
        }
        publish(entry, state);
    }

    private void publish(Entry entry, EntryState state) {
        if (state.status() == RunStatus.FAILED && entry.status() != RunStatus.FAILED) {
            log.error("failed", line -> line.put("run", entry.id()).put("error", state.error()));
        } else if (state.status() != entry.status()) {
            log.info(state.status().label(), line -> line.put("run", entry.id()));
        }
        entry.set(state);
    }

    /** Puts the active runs back at the head of the queue, and waits for their checkpoints. */
    void close(Duration timeout) {
        Instant limit = Instant.now().plus(timeout);
        stopAll().forEach(attempt -> attempt.awaitEnd(Duration.between(Instant.now(), limit)));
    }

    private synchronized List<Attempt> stopAll() {
        open = false;
        for (Entry entry : entries.values()) {
            attempt(entry)
                    .filter(attempt -> entry.status() == RunStatus.RUNNING)
                    .ifPresent(attempt -> {
                        persist(entry, entry.state().with(RunStatus.QUEUED, 0));
                        attempt.stopAs(RunStatus.INTERRUPTED);
                    });
        }
        return List.copyOf(active.values());
    }
}
