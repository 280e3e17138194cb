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
import sonde.engine.RunStatus;
import sonde.protocol.Inputs;
import sonde.storage.StoreException;

/** Starts queued runs as places come free, and keeps their tickets on the disk. Tickets change only under its lock. */
final class Scheduler implements Attempt.Listener {
    private static final int MAX_ATTEMPTS = 3;
    /** The share of the heap that the active runs' estimates may add up to. */
    private static final double HEAP_SHARE = 0.75;

    private final Shelf shelf;
    private final Limits limits;
    private final Pool pool;
    private final Log log;
    private final Map<String, Entry> entries = new ConcurrentHashMap<>();
    private final Map<String, Attempt> active = new HashMap<>();
    private volatile boolean open;

    Scheduler(Shelf shelf, Limits limits, Pool pool, Log log) {
        this.pool = pool;
        this.shelf = shelf;
        this.limits = limits;
        this.log = log;
        for (String id : shelf.ids()) {
            try {
                entries.put(id, new Entry(id, shelf.folder(id), shelf.ticket(id)));
            } catch (IOException | RuntimeException e) {
                log.error("unreadable", line -> line.put("run", id).put("error", StoreException.describe(e)));
            }
        }
    }

    /** Takes up the runs that were under way when the daemon last stopped. */
    synchronized void open() {
        for (Entry entry : entries.values()) {
            Ticket ticket = entry.ticket();
            if (ticket.status() == RunStatus.RUNNING) {
                note(
                        entry,
                        ticket.attempts() < MAX_ATTEMPTS
                                ? ticket.with(RunStatus.QUEUED, ticket.attempts())
                                : ticket.failed(
                                        "the daemon went down " + MAX_ATTEMPTS
                                                + " times while this run made no progress, so it is set aside; resume it to try again"));
            }
        }
        open = true;
        fill();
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

    synchronized Optional<Attempt> attempt(Entry entry) {
        return Optional.ofNullable(active.get(entry.id()));
    }

    synchronized Entry add(Ticket ticket, Inputs upload) {
        String id = shelf.add(ticket, upload);
        Entry entry = new Entry(id, shelf.folder(id), ticket);
        entries.put(id, entry);
        log.info(
                "submitted",
                line -> line.put("run", id).put("title", ticket.order().title()));
        fill();
        return entry;
    }

    /** Saves a change that a user asked for, and acts on it. If it cannot be saved, nothing changes. */
    synchronized void change(Entry entry, Ticket ticket) {
        shelf.save(entry.id(), ticket);
        show(entry, ticket);
        attempt(entry).ifPresent(attempt -> attempt.stopAs(ticket.status()));
        fill();
    }

    synchronized void remove(Entry entry) {
        shelf.remove(entry.id());
        entries.remove(entry.id());
        log.info("deleted", line -> line.put("run", entry.id()));
        fill();
    }

    private void fill() {
        List<Entry> waiting = entries.values().stream()
                .filter(entry -> entry.status() == RunStatus.QUEUED)
                .sorted(Comparator.comparing(entry -> entry.ticket().joined()))
                .toList();
        for (Entry entry : waiting) {
            if (active.containsKey(entry.id())) {
                continue;
            }
            if (!open || !hasRoomFor(entry.ticket())) {
                return;
            }
            start(entry);
        }
    }

    /** After a crash, runs that made no progress are tried one at a time, so that only the culprit is blamed again. */
    private boolean hasRoomFor(Ticket ticket) {
        Collection<Attempt> others = active.values();
        long memory = ticket.order().needs().memoryBytes()
                + others.stream().mapToLong(Attempt::memoryBytes).sum();
        return others.isEmpty()
                || (others.size() < limits.active()
                        && memory <= HEAP_SHARE * (double) Runtime.getRuntime().maxMemory()
                        && others.stream().noneMatch(Attempt::isOnTrial)
                        && (ticket.attempts() == 0 || others.stream().allMatch(Attempt::hasProgressed)));
    }

    private void start(Entry entry) {
        note(entry, entry.ticket().with(RunStatus.RUNNING, entry.ticket().attempts() + 1));
        Attempt attempt = new Attempt(entry, shelf, limits, pool, this);
        active.put(entry.id(), attempt);
        entry.setActive(true);
        Thread thread = new Thread(attempt, "sonde-run-" + entry.id());
        thread.setDaemon(true);
        thread.start();
    }

    @Override
    public synchronized void onChanged(Entry entry, int count) {
        if (count > 0) {
            note(entry, entry.ticket().withoutChanges(count));
        }
    }

    @Override
    public synchronized void onProgress(Entry entry) {
        note(entry, entry.ticket().with(entry.status(), 0));
        fill();
    }

    @Override
    public synchronized void onEnd(Entry entry, RunStatus outcome, String error) {
        active.remove(entry.id());
        Ticket ticket = entry.ticket();
        boolean cancelled = ticket.status() == RunStatus.CANCELLED;
        if (outcome == RunStatus.FAILED && !cancelled) {
            note(entry, ticket.failed(error));
        } else if (outcome == RunStatus.FINISHED
                && !cancelled
                && ticket.order().changes().isEmpty()) {
            note(entry, ticket.with(RunStatus.FINISHED, 0));
        }
        entry.setActive(false);
        fill();
    }

    /** Takes in what has happened, even if the disk is too full to record it. */
    private void note(Entry entry, Ticket ticket) {
        try {
            shelf.save(entry.id(), ticket);
        } catch (StoreException e) {
            log.error("unsaved", line -> line.put("run", entry.id()).put("error", e.getMessage()));
        }
        show(entry, ticket);
    }

    private void show(Entry entry, Ticket ticket) {
        if (ticket.status() == RunStatus.FAILED && entry.status() != RunStatus.FAILED) {
            log.error("failed", line -> line.put("run", entry.id()).put("error", ticket.error()));
        } else if (ticket.status() != entry.status()) {
            log.info(ticket.status().label(), line -> line.put("run", entry.id()));
        }
        entry.set(ticket);
    }

    /** Puts the active runs back at the head of the queue, and waits for their checkpoints. */
    void close(Duration patience) {
        Instant limit = Instant.now().plus(patience);
        stopAll().forEach(attempt -> attempt.awaitEnd(Duration.between(Instant.now(), limit)));
    }

    private synchronized List<Attempt> stopAll() {
        open = false;
        for (Entry entry : entries.values()) {
            attempt(entry)
                    .filter(attempt -> entry.status() == RunStatus.RUNNING)
                    .ifPresent(attempt -> {
                        note(entry, entry.ticket().with(RunStatus.QUEUED, 0));
                        attempt.stopAs(RunStatus.INTERRUPTED);
                    });
        }
        return List.copyOf(active.values());
    }
}
