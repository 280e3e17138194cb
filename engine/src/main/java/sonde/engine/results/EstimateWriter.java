package sonde.engine.results;

import java.util.Optional;
import java.util.concurrent.TimeUnit;
import sonde.engine.problem.Inversion;
import sonde.inference.sampling.Estimate;

/**
 * Says when a run that is warming up writes its method's estimate as its results. That follows the clock, and has no bearing on
 * the draws.
 */
public final class EstimateWriter {
    /** A run that usually takes seconds is given this long to end without one. */
    private static final long QUICK_RUN_NANOS = TimeUnit.SECONDS.toNanos(3);

    /** Before a better estimate is written, the run works for this many times as long as writing the last took. */
    private static final int WORK_PER_WRITE = 6;

    private long dueAt;
    private int revision;

    public EstimateWriter(Inversion inversion) {
        boolean quick = inversion.traits().exact() && !inversion.choices().lowRank();
        this.dueAt = System.nanoTime() + (quick ? QUICK_RUN_NANOS : 0);
    }

    /** Runs a write if a snapshot has a new estimate, and one is due. */
    public void offer(Snapshot snapshot, Runnable write) {
        long start = System.nanoTime();
        Optional<Estimate> estimate =
                snapshot.estimate().filter(fresh -> fresh.revision() > revision && start - dueAt >= 0);
        if (estimate.isPresent() && snapshot.checkpoint().stopReason().isEmpty()) {
            write.run();
            revision = estimate.get().revision();
            dueAt = System.nanoTime() + WORK_PER_WRITE * (System.nanoTime() - start);
        }
    }

    /** Whether the result files hold an estimate. */
    public boolean hasWritten() {
        return revision > 0;
    }
}
