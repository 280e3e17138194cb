package sonde.engine.api;

import sonde.engine.results.Snapshot;

/** A run as of a checkpoint. A figure that is not yet known is NaN. */
public final class RunProgress {
    private final Snapshot snapshot;

    RunProgress(Snapshot snapshot) {
        this.snapshot = snapshot;
    }

    /** Each chain's steps since warm-up. */
    public long steps() {
        return snapshot.steps();
    }

    /** The solves of the true model so far. */
    public long solves() {
        return snapshot.modelEvaluations();
    }

    /** The least effective sample size at the latest check. */
    public double minEss() {
        return snapshot.convergence().minEss();
    }

    /** The greatest R-hat at the latest check. */
    public double maxRhat() {
        return snapshot.convergence().maxRhat();
    }

    /** The share of sampling that is done, by forecast. */
    public double fractionDone() {
        return snapshot.fractionDone();
    }
}
