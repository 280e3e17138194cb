package sonde.inference.sampling;

import sonde.inference.RandomStream;

/**
 * Hamiltonian moves of the leading rows of a point. A leap follows the standard normal exactly, by a rotation, and is kicked
 * only by the force of the target's departure from it. With no force, one leap is a Crank–Nicolson step.
 *
 * <p>A chain's state holds the force at its point, and the trajectory under way.
 */
public final class Trajectories {
    private static final double JITTER = 0.2;

    /** Short steps free a chain from where the target is too stiff for the tuned one. */
    private static final double SHORT_SHARE = 0.1;

    /** A trajectory has diverged once its energies span this much. The span is the same in reverse, so the chain stays exact. */
    private static final double DIVERGENCE = 1000;

    private final Metropolis metropolis;
    private final int size;
    private final int forceAt;
    private final int positionAt;
    private final int momentumAt;
    private final int stepAt;
    private final int thresholdAt;
    private final int lowestAt;
    private final int highestAt;

    /** Keeps its own entries of a state from {@code first} on. */
    public Trajectories(Metropolis metropolis, int size, int first) {
        this.metropolis = metropolis;
        this.size = size;
        this.forceAt = first;
        this.positionAt = forceAt + size;
        this.momentumAt = positionAt + size;
        this.stepAt = momentumAt + size;
        this.thresholdAt = stepAt + 1;
        this.lowestAt = stepAt + 2;
        this.highestAt = stepAt + 3;
    }

    public int end() {
        return highestAt + 1;
    }

    /** The first leap, from the chain's point. The threshold is for the whole trajectory, less its last kinetic energy. */
    public void launch(double[] state, Trial trial, int lane, RandomStream random) {
        boolean isShort = random.uniform() < SHORT_SHARE;
        double step = StrictMath.exp(metropolis.logStep(state))
                * (isShort ? 0.1 + 0.5 * random.uniform() : 1 + JITTER * (2 * random.uniform() - 1));
        double kinetic = 0;
        for (int i = 0, at = lane; i < size; i++, at += trial.lanes) {
            double momentum = random.normal();
            kinetic += momentum * momentum / 2;
            trial.point[at] = metropolis.point(state, i);
            trial.momentum[at] = momentum + step / 2 * state[forceAt + i];
        }
        trial.rotate(lane, size, step);
        trial.stepSize[lane] = isShort ? -step : step;
        trial.threshold[lane] = StrictMath.log(random.uniform()) - kinetic;
        trial.kinetic[lane] = kinetic;
    }

    /** A later leap. A lane that has diverged waits at its chain's point, where the model is known to be sound. */
    public void resume(double[] state, Trial trial, int lane) {
        boolean diverged = hasDiverged(state);
        for (int i = 0, at = lane; i < size; i++, at += trial.lanes) {
            trial.point[at] = diverged ? metropolis.point(state, i) : state[positionAt + i];
            trial.momentum[at] = diverged ? 0 : state[momentumAt + i];
        }
        trial.rotate(lane, size, diverged ? 0 : Math.abs(state[stepAt]));
    }

    public boolean hasDiverged(double[] state) {
        return state[highestAt] - state[lowestAt] > DIVERGENCE;
    }

    /** Notes how a trajectory was launched. */
    public void begin(double[] state, Trial trial, int lane) {
        double energy = trial.kinetic[lane] - metropolis.logDensity(state);
        state[stepAt] = trial.stepSize[lane];
        state[thresholdAt] = trial.threshold[lane];
        state[lowestAt] = Double.isFinite(energy) ? energy : Double.POSITIVE_INFINITY;
        state[highestAt] = Double.isFinite(energy) ? energy : Double.NEGATIVE_INFINITY;
    }

    /** Ends a leap with half a kick and gives the next its first half, and readies the trial for a decision. */
    public void land(double[] state, Trial trial, int lane) {
        double half = Math.abs(state[stepAt]) / 2;
        double kinetic = 0;
        for (int i = 0, at = lane; i < size && !hasDiverged(state); i++, at += trial.lanes) {
            double momentum = trial.momentum[at] + half * trial.byPoint[at];
            kinetic += momentum * momentum / 2;
            state[positionAt + i] = trial.point[at];
            state[momentumAt + i] = momentum + half * trial.byPoint[at];
        }
        double energy = kinetic - trial.logPrior[lane] - trial.logLikelihood[lane];
        if (Double.isFinite(energy)) {
            state[lowestAt] = Math.min(state[lowestAt], energy);
            state[highestAt] = Math.max(state[highestAt], energy);
        }
        trial.stepSize[lane] = state[stepAt] > 0 ? state[stepAt] : Double.NaN;
        trial.threshold[lane] = hasDiverged(state) ? Double.POSITIVE_INFINITY : state[thresholdAt] + kinetic;
    }

    /** Keeps the force at a point that the chain has taken. */
    public void keepForce(double[] state, Trial trial, int lane) {
        for (int i = 0; i < size; i++) {
            state[forceAt + i] = trial.byPoint[i * trial.lanes + lane];
        }
    }
}
