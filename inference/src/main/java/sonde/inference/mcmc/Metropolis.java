package sonde.inference.mcmc;

import java.util.Optional;
import org.hipparchus.util.FastMath;
import sonde.inference.posterior.Layout;
import sonde.inference.sampling.Chains;
import sonde.inference.sampling.Evaluation;
import sonde.inference.sampling.Reparameterization;
import sonde.inference.sampling.Trial;

/**
 * What kernels that decide one proposal a step share: the decision, and the tuning of the step size in warm-up. After its draw,
 * a chain's state holds its position, its log density, and the log of its step size over the kernel's.
 */
public final class Metropolis {
    private final int dimension;
    private final int positionAt;
    private final int densityAt;
    private final double logStep;
    private final Optional<Goal> goal;

    /** What each chain tunes its own step size towards. */
    public record Goal(double acceptance, double largestLogStep) {}

    /** Without a goal the step size stays as it is. */
    public Metropolis(Layout layout, double logStep, Optional<Goal> goal) {
        this.dimension = layout.dimension();
        this.positionAt = layout.drawWidth();
        this.densityAt = positionAt + dimension;
        this.logStep = logStep;
        this.goal = goal;
    }

    /** The entries of a state that this class uses. A kernel may keep more after them. */
    public int width() {
        return densityAt + 2;
    }

    public int dimension() {
        return dimension;
    }

    public double logDensity(double[] state) {
        return state[densityAt];
    }

    /** One coordinate of a chain's position. */
    public double position(double[] state, int i) {
        return state[positionAt + i];
    }

    public double stepSize(double[] state) {
        return FastMath.exp(logStep + state[densityAt + 1]);
    }

    /** How far a chain has tuned its log step size. */
    static double logStepChange(Layout layout, double[] state) {
        return state[layout.drawWidth() + layout.dimension() + 1];
    }

    /** Asks for a trial's likelihood. For chains that have not started it also sets the positions, to those of their draws. */
    public void request(Chains chains, Trial trial, Reparameterization.Worker map, boolean withGradient) {
        trial.request(map, Evaluation.LIKELIHOOD, withGradient);
        if (!chains.started()) {
            System.arraycopy(map.inverse(chains.drawBlock(positionAt)), 0, trial.position, 0, trial.position.length);
        }
    }

    /**
     * Updates one chain, and says whether it accepted a proposal. A starting point is taken, and does not count.
     *
     * @param logCorrection what is added to the log ratio of the densities, such as Hastings's term
     * @param logUniform of the random number that decides
     * @param tunes whether this proposal tells of the tuned step size
     */
    public boolean decide(
            Chains chains, Trial trial, int lane, double logCorrection, double logUniform, boolean tunes) {
        double[] state = chains.state(lane);
        double logRatio = trial.logDensity(lane) - state[densityAt] + logCorrection;
        boolean moves = chains.started() && logRatio > logUniform;
        if (goal.isPresent() && tunes && chains.started()) {
            tune(chains, lane, logRatio > 0 ? 1 : logRatio > -40 ? FastMath.exp(logRatio) : 0, 1);
        }
        if (moves || !chains.started()) {
            take(state, trial, lane);
        }
        return moves;
    }

    /**
     * Moves a chain's step size towards the goal, if there is one.
     *
     * @param chance with which a proposal was accepted
     * @param gain how far a chance may move it, which can be more if that is the mean of many
     */
    void tune(Chains chains, int lane, double chance, double gain) {
        double[] state = chains.state(lane);
        if (goal.isPresent() && state[densityAt] > Double.NEGATIVE_INFINITY) {
            state[densityAt + 1] = Math.min(
                    state[densityAt + 1] + gain * (chance - goal.get().acceptance()) / Math.sqrt(chains.step() + 4.0),
                    goal.get().largestLogStep() - logStep);
        }
    }

    private void take(double[] state, Trial trial, int lane) {
        for (int i = 0; i < dimension; i++) {
            state[i] = trial.draw[i * trial.lanes + lane];
            state[positionAt + i] = trial.position[i * trial.lanes + lane];
        }
        double density = trial.logDensity(lane);
        state[dimension] = density > Double.NEGATIVE_INFINITY
                ? trial.draw[dimension * trial.lanes + lane] + trial.logLikelihood[lane]
                : density;
        state[densityAt] = density;
    }
}
