package sonde.inference.split;

import sonde.inference.posterior.Posterior;
import sonde.inference.sampling.Methods;

/**
 * The rounds of one step: shifts of the hyperparameters, trajectories of the field, and as many shifts again. It reads the
 * same backwards, so the step is reversible, as delayed acceptance needs.
 *
 * @param shifts at each end
 * @param leaps in each trajectory
 */
record Schedule(int shifts, int trajectories, int leaps) {
    static final int MAX_SHIFTS = 2;

    /** Where kinks in the likelihood keep the leaps short, more of them only shorten them further. */
    private static final int MAX_LEAPS = 16;

    private static final int MAX_WITHOUT_GRADIENTS = 32;

    /** More than any step has. */
    static final int ROUNDS = 1024;

    /** How far a trajectory turns at most. In a standard normal, π/2 gives an independent draw. */
    private static final double TURN = 2.6;

    /**
     * With gradients, one trajectory of a random length. Without, a leap is a Crank–Nicolson step, and each is decided
     * alone.
     *
     * @param chance uniform, and the same for all chains, so that lanes stay in lockstep
     */
    static Schedule of(Methods.Setting setting, double stepSize, double chance) {
        Posterior posterior = setting.posterior();
        int shifts = posterior.dimension() > posterior.inputs() ? MAX_SHIFTS : 0;
        if (!setting.gradients()) {
            return new Schedule(shifts, (int) Math.min(Math.ceil(4 / (stepSize * stepSize)), MAX_WITHOUT_GRADIENTS), 1);
        }
        return new Schedule(shifts, 1, (int)
                Math.max(Math.round(Math.min(TURN / stepSize, MAX_LEAPS) * (1 + chance) / 2), 1));
    }

    int rounds() {
        return 2 * shifts + trajectories * leaps;
    }

    boolean isShift(int round) {
        return round < shifts || round >= rounds() - shifts;
    }

    /** The leaps of its trajectory that came before a round. */
    int leapsBefore(int round) {
        return (round - shifts) % leaps;
    }

    /** Whether a round ends the last trajectory, whose decision is the one that a run reports. */
    boolean isReported(int round) {
        return round == rounds() - shifts - 1;
    }
}
