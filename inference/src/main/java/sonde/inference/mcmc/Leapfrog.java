package sonde.inference.mcmc;

import org.hipparchus.util.FastMath;
import sonde.inference.sampling.Trial;

/**
 * One lane's point in phase space, and the integrator that moves it. A step follows the standard normal exactly, by a rotation, and is
 * kicked only by the force of the target's departure from it. Rows may take steps of different sizes, or none.
 */
class Leapfrog {
    final double[] position;
    final double[] momentum;
    final double[] force;

    /** The momentum on reaching the trial's position, before the step's last half kick. */
    private final double[] arriving;

    Leapfrog(int dimension) {
        position = new double[dimension];
        momentum = new double[dimension];
        force = new double[dimension];
        arriving = new double[dimension];
    }

    /** Takes a chain's position, and the force that its state keeps. */
    final void startAt(double[] state, Metropolis metropolis) {
        for (int i = 0; i < position.length; i++) {
            position[i] = metropolis.position(state, i);
        }
        System.arraycopy(state, metropolis.width(), force, 0, force.length);
    }

    /** Half a kick, and then the rotation, of some rows. It fills the trial's position, and leaves this point where it is. */
    final void advance(int from, int to, double size, Trial trial, int lane) {
        double sin = FastMath.sin(size);
        double cos = FastMath.cos(size);
        for (int i = from; i < to; i++) {
            double kicked = size == 0 ? momentum[i] : momentum[i] + size / 2 * force[i];
            trial.position[i * trial.lanes + lane] = cos * position[i] + sin * kicked;
            arriving[i] = cos * kicked - sin * position[i];
        }
    }

    /**
     * Moves some rows to an evaluated trial. Any function of the position is a valid force, so where there is no gradient it is zero.
     *
     * @param known whether the gradient has these rows
     */
    final void arrive(int from, int to, Trial trial, int lane, double[] gradient, boolean known) {
        boolean solved = known && trial.logLikelihood[lane] > Double.NEGATIVE_INFINITY;
        for (int i = from, at = from * trial.lanes + lane; i < to; i++, at += trial.lanes) {
            position[i] = trial.position[at];
            double departure = gradient[at] + position[i];
            force[i] = solved && Double.isFinite(departure * departure) ? departure : 0;
        }
    }

    /** The other half kick, of some rows. */
    final void kick(int from, int to, double size) {
        for (int i = from; i < to; i++) {
            momentum[i] = size == 0 ? arriving[i] : arriving[i] + size / 2 * force[i];
        }
    }

    final void copyFrom(Leapfrog other) {
        System.arraycopy(other.position, 0, position, 0, position.length);
        System.arraycopy(other.momentum, 0, momentum, 0, position.length);
        System.arraycopy(other.force, 0, force, 0, position.length);
    }
}
