package sonde.inference.sampling;

import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import sonde.inference.posterior.Posterior;

/** Reused buffers that go round the stages, owned by whichever stage holds them. All are blocks. */
public final class Trial {
    public final int lanes;
    /** From the proposal: the point in the sampler's own coordinates. */
    public final double[] point;
    /** From the proposal: the point is accepted if its log density exceeds the current one by more than this. */
    public final double[] threshold;
    /** From the proposal: the step that it took, for a sampler that tunes it. */
    public final double[] stepSize;
    /** From the proposal: its own log density at the point, for a sampler that needs that to decide. */
    public final double[] logProposal;
    /** From the prior: the draw that the point stands for, with the draw's own log prior in the last row. */
    public final double[] draw;
    /** From the prior: the point's log prior in the sampler's coordinates. */
    public final double[] logPrior;
    /** From the likelihood: minus infinity where the model could not solve the field. */
    public final double[] logLikelihood;

    /** From the proposal: what stands in for the model in this round, if anything. */
    public @Nullable Surrogate surrogate;
    /** From the proposal: whether it has filled the draw itself, so that the prior has nothing to do. */
    public boolean drawGiven;

    /** From the proposal: whether the likelihood is to fill {@link #byDraw} too. */
    public boolean wantsGradient;

    /** From the likelihood, if wanted: its derivatives with respect to the draw. They mean nothing in an unsolved lane. */
    public final double[] byDraw;

    /**
     * From the prior, if a gradient is wanted: it turns {@link #byDraw} into {@link #byPoint}. It lends the prior's scratch
     * space to whoever holds the trial.
     */
    public Consumer<Trial> pullBack = trial -> {};

    /** The gradient of the whole log density with respect to the point. */
    public final double[] byPoint;

    /** From a Hamiltonian proposal: the momentum on reaching the point. */
    public final double[] momentum;

    /** From a Hamiltonian proposal: the kinetic energy with which it set out. */
    public final double[] kinetic;

    /** From a Hamiltonian proposal: the rounds of the stages in this step. */
    public int rounds;

    /** From a tempered proposal: the rung of the ladder that moves in this round. */
    public int rung;

    /** From the proposal: whether it has weighed the draw itself, so that the likelihood has nothing to do. */
    public boolean likelihoodGiven;

    /** From the decision: the lanes whose trajectory has just ended in a divergence. */
    public int diverged;

    /** From the proposal: what the likelihood stage is to do in place of its own work, if anything. */
    public @Nullable Errand errand;

    /** From the likelihood: the evaluations that the errand took. */
    public int errandCost;

    public Trial(Posterior posterior, int lanes) {
        this.lanes = lanes;
        this.point = new double[posterior.dimension() * lanes];
        this.threshold = new double[lanes];
        this.stepSize = new double[lanes];
        this.logProposal = new double[lanes];
        this.draw = new double[posterior.drawWidth() * lanes];
        this.byDraw = new double[point.length];
        this.byPoint = new double[point.length];
        this.momentum = new double[point.length];
        this.kinetic = new double[lanes];
        this.logPrior = new double[lanes];
        this.logLikelihood = new double[lanes];
    }

    /** Moves the leading rows of a lane's point and momentum as a standard normal's Hamiltonian does in so much time. */
    public void rotate(int lane, int rows, double angle) {
        double sin = StrictMath.sin(angle);
        double cos = StrictMath.cos(angle);
        for (int at = lane; at < rows * lanes; at += lanes) {
            double position = point[at];
            point[at] = cos * position + sin * momentum[at];
            momentum[at] = cos * momentum[at] - sin * position;
        }
    }

    /**
     * Takes the standard normal's part out of a lane's {@link #byPoint}. Any function of the point is a valid force, so where there is
     * no gradient it is zero.
     */
    public void toForce(int lane) {
        double size = logLikelihood[lane];
        for (int at = lane; at < point.length; at += lanes) {
            byPoint[at] += point[at];
            size += byPoint[at] * byPoint[at];
        }
        for (int at = lane; at < point.length && !Double.isFinite(size); at += lanes) {
            byPoint[at] = 0;
        }
    }

    /** What this round has cost. A gradient counts as one more solve. */
    public int evaluations() {
        if (errand != null) {
            return errandCost;
        }
        return wantsGradient ? 2 * lanes : lanes;
    }

    /** The lanes that the prior allows but the model could not solve. */
    public int unsolvable() {
        int count = 0;
        for (int c = 0; c < lanes; c++) {
            if (logPrior[c] > Double.NEGATIVE_INFINITY && logLikelihood[c] == Double.NEGATIVE_INFINITY) {
                count++;
            }
        }
        return count;
    }
}
