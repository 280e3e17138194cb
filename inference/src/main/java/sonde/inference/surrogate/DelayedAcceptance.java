package sonde.inference.surrogate;

import java.util.Arrays;
import sonde.inference.RandomStream;
import sonde.inference.sampling.Chains;
import sonde.inference.sampling.Methods;
import sonde.inference.sampling.Sampler;
import sonde.inference.sampling.Surrogate;
import sonde.inference.sampling.Trial;

/**
 * An exact sampler from an approximate one. A step walks some way on the surrogate, and the true model then accepts or
 * rejects where the walk ended, by the ratio of the two likelihoods. That is valid because the walk is reversible for the
 * surrogate's posterior; and with a good surrogate each true solve gives a nearly independent draw.
 *
 * <p>A chain's state is the walk's, then the walk's as it was when the step began, then the log of the ratio there, the
 * surrogate's log likelihood at the walk's end, and the steps that the walk has taken.
 */
final class DelayedAcceptance implements Sampler {
    private static final int LONG_WALK = 24;
    /** Where the surrogate is poor every long walk may be rejected, so each fourth is a short one. */
    private static final int SHORT_WALK = 2;

    private final Methods.Setting setting;
    private final Sampler walk;
    private final Surrogate surrogate;
    private final double[][] starts;
    private final long stepsBefore;
    private final int width;
    private final int ratioAt;
    private final int estimateAt;
    private final int roundAt;

    /**
     * Corrects a walk whose tuning is frozen.
     *
     * @param starts states of the walk, or of this sampler
     * @param stepsBefore the steps taken with the same walk in warm-up, whose random numbers are not to be used again
     */
    DelayedAcceptance(Methods.Setting setting, Sampler walk, Surrogate surrogate, double[][] starts, long stepsBefore) {
        this.setting = setting;
        this.walk = walk;
        this.surrogate = surrogate;
        this.starts = starts;
        this.stepsBefore = stepsBefore;
        this.width = walk.starts()[0].length;
        this.ratioAt = 2 * width;
        this.estimateAt = ratioAt + 1;
        this.roundAt = ratioAt + 2;
    }

    @Override
    public double[][] starts() {
        return Arrays.stream(starts)
                .map(state -> Arrays.copyOf(state, roundAt + 1))
                .toArray(double[][]::new);
    }

    /** Rounds left until the walk ends: then one for the surrogate's likelihood there, and one for the model's. */
    private int walkLeft(Chains chains) {
        int length = chains.step() == Chains.UNSTARTED ? 1 : chains.step() % 4 == 3 ? SHORT_WALK : LONG_WALK;
        return length - (int) chains.state(0)[roundAt];
    }

    private Chains walking(Chains chains) {
        return chains.step() == Chains.UNSTARTED
                ? chains.at(Chains.UNSTARTED)
                : chains.at((stepsBefore + chains.step()) * LONG_WALK + (long) chains.state(0)[roundAt]);
    }

    @Override
    public Proposal proposal(int lanes) {
        Proposal proposal = walk.proposal(lanes);
        RandomStream random = new RandomStream(setting.seed(), RandomStream.Purpose.CORRECTION, 0);
        return (chains, trial) -> {
            int left = walkLeft(chains);
            trial.surrogate = left >= 0 ? surrogate : null;
            trial.drawGiven = left <= 0;
            trial.wantsGradient = false;
            if (left > 0) {
                proposal.propose(walking(chains), trial);
                return;
            }
            for (int c = 0; c < lanes; c++) {
                for (int i = 0; i * lanes < trial.draw.length; i++) {
                    trial.draw[i * lanes + c] = chains.state(c)[i];
                }
                random.moveTo(chains.chain(c), stepsBefore + chains.step());
                trial.threshold[c] = StrictMath.log(random.uniform());
                trial.logPrior[c] = 0;
            }
        };
    }

    @Override
    public Prior prior(int lanes) {
        Prior prior = walk.prior(lanes);
        return trial -> {
            if (!trial.drawGiven) {
                prior.evaluate(trial);
            }
        };
    }

    @Override
    public int accept(Chains chains, Trial trial) {
        int left = walkLeft(chains);
        trial.diverged = 0;
        if (left > 0) {
            Chains walking = walking(chains);
            long before = walking.step();
            walk.accept(walking, trial);
            if (walking.step() == before) {
                return 0;
            }
        }
        int accepted = 0;
        for (int c = 0; c < trial.lanes; c++) {
            double[] state = chains.state(c);
            state[roundAt] = left < 0 ? 0 : state[roundAt] + 1;
            if (left == 0) {
                state[estimateAt] = trial.logLikelihood[c];
            } else if (left < 0
                    && correct(
                            state,
                            trial.logLikelihood[c] - state[estimateAt],
                            trial.threshold[c],
                            chains.step() == Chains.UNSTARTED)) {
                accepted++;
            }
        }
        if (left < 0) {
            chains.advance();
        }
        return accepted;
    }

    /** Keeps the walk's end or goes back to its start, and says whether the chain moved. */
    private boolean correct(double[] state, double ratio, double threshold, boolean starting) {
        int dimension = setting.posterior().dimension();
        boolean moves = !starting
                && !Arrays.equals(state, 0, dimension, state, width, width + dimension)
                && ratio - state[ratioAt] > threshold;
        if (starting || moves) {
            state[dimension] += ratio; // the draw's log density becomes the true one
            state[ratioAt] = ratio;
            System.arraycopy(state, 0, state, width, width);
        } else {
            System.arraycopy(state, width, state, 0, width);
        }
        return moves;
    }
}
