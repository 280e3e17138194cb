package sonde.actors;

import java.util.EnumMap;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.LongAdder;

/** Timings and queue depths of one run's stages, for metrics. Any thread may read them. */
public final class Meters {
    private final Map<Part, LongAdder> nanos = new EnumMap<>(Part.class);
    private final Map<Part, AtomicInteger> depths = new EnumMap<>(Part.class);
    private final LongAdder restarts = new LongAdder();

    /** The parts of the pipeline that are timed. */
    public enum Part {
        PROPOSAL,
        PRIOR,
        LIKELIHOOD,
        STORAGE;

        public String label() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    public Meters() {
        for (Part part : Part.values()) {
            nanos.put(part, new LongAdder());
            depths.put(part, new AtomicInteger());
        }
    }

    /** The time spent in a part, summed over threads. */
    public double seconds(Part part) {
        return timer(part).sum() / 1e9;
    }

    /** The messages that a part has been sent and has not finished with. */
    public int depth(Part part) {
        return queue(part).get();
    }

    public long restarts() {
        return restarts.sum();
    }

    void sent(Part part) {
        queue(part).incrementAndGet();
    }

    void finished(Part part, long startNanos) {
        timer(part).add(System.nanoTime() - startNanos);
        queue(part).decrementAndGet();
    }

    void restarted() {
        restarts.increment();
    }

    private LongAdder timer(Part part) {
        return Objects.requireNonNull(nanos.get(part));
    }

    private AtomicInteger queue(Part part) {
        return Objects.requireNonNull(depths.get(part));
    }
}
