package sonde.protocol;

import java.util.Map;
import java.util.Optional;
import sonde.inference.NamedArrays;

/**
 * All that a run needs to go on. Its arrays never change.
 *
 * @param method the method's own state
 * @param epoch {@link #WARM_UP}, or from 1
 * @param step the steps that each chain has taken in this window or epoch
 * @param stride draws are stored at the multiples of this
 * @param nextCheck the step of the next convergence check
 * @param chains each chain's state; none before the first step of a window or epoch
 */
public record Checkpoint(
        NamedArrays method,
        int epoch,
        long step,
        long stride,
        long nextCheck,
        double[][] chains,
        Tally tally,
        Optional<StopReason> stopReason) {
    /** The epoch of warm-up, whose draws last only until their window ends. */
    public static final int WARM_UP = 0;

    /** Before a window or a round of solves. */
    public static Checkpoint before(NamedArrays method, Tally tally) {
        return new Checkpoint(method, WARM_UP, 0, 1, 0, new double[0][], tally, Optional.empty());
    }

    /** The method's state as the store keeps it: a record for each array. */
    public Map<String, double[]> methodArrays() {
        return method.arrays();
    }

    public boolean warmingUp() {
        return epoch == WARM_UP;
    }

    public Checkpoint stopped(Optional<StopReason> reason) {
        return new Checkpoint(method, epoch, step, stride, nextCheck, chains, tally, reason);
    }

    public Checkpoint with(Tally changed) {
        return new Checkpoint(method, epoch, step, stride, nextCheck, chains, changed, stopReason);
    }

    public Checkpoint with(NamedArrays state) {
        return new Checkpoint(state, epoch, step, stride, nextCheck, chains, tally, stopReason);
    }

    public Checkpoint walkedTo(long newStep, long newStride, double[][] states) {
        return new Checkpoint(method, epoch, newStep, newStride, nextCheck, states, tally, Optional.empty());
    }

    public Checkpoint checkingAt(long due) {
        return new Checkpoint(method, epoch, step, stride, due, chains, tally, stopReason);
    }
}
