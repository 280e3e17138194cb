package sonde.inference.method.surrogate;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.hipparchus.util.FastMath;
import sonde.inference.RandomStream;
import sonde.inference.diagnostics.Sample;
import sonde.inference.posterior.Layout;
import sonde.inference.posterior.Surrogate;
import sonde.inference.sampling.Chains;
import sonde.inference.sampling.Evaluation;
import sonde.inference.sampling.MarkovKernel;
import sonde.inference.sampling.Reparameterization;
import sonde.inference.sampling.Setting;
import sonde.inference.sampling.StepInfo;
import sonde.inference.sampling.Trial;

/**
 * An exact kernel from an approximate one. A step walks some way on the surrogate, and the true model then accepts or rejects where
 * the walk ended, by the ratio of the two likelihoods. That is valid because the walk is reversible for the surrogate's posterior;
 * and with a good surrogate each true solve gives a nearly independent draw.
 *
 * <p>A chain's state is the walk's, and then the log of the ratio at its draw.
 *
 * @param walk a kernel on the surrogate, with its tuning frozen
 * @param stepsBefore the steps taken with the same walk in warm-up, whose random numbers are not to be used again
 */
record DelayedAcceptance(Setting setting, MarkovKernel walk, Surrogate surrogate, long stepsBefore)
        implements MarkovKernel {
    private static final int LONG_WALK = 24;

    /** Where the surrogate is poor every long walk may be rejected, so each fourth is a short one. */
    private static final int SHORT_WALK = 2;

    /**
     * The states after warm-up, with any that the true model all but rules out replaced by another chain's. A chain can stay long in a
     * false mode of the surrogate, and its few draws there would escape R-hat and still widen the sds.
     */
    static double[][] withoutStragglers(double[][] states, Layout layout) {
        int dimension = layout.dimension();
        double[] densities = Arrays.stream(states)
                .mapToDouble(state -> state[dimension])
                .filter(Double::isFinite)
                .toArray();
        double least = Sample.of(densities).quantile(0.75) - 10 - 5 * Math.sqrt(dimension);
        double[][] sound =
                Arrays.stream(states).filter(state -> state[dimension] >= least).toArray(double[][]::new);
        return IntStream.range(0, states.length)
                .mapToObj(c -> sound.length == 0 || states[c][dimension] >= least ? states[c] : sound[c % sound.length])
                .toArray(double[][]::new);
    }

    @Override
    public int stateWidth() {
        return walk.stateWidth() + 1;
    }

    @Override
    public Worker worker(int lanes) {
        return new Correction(lanes);
    }

    private final class Correction implements Worker {
        private final RandomStream random = setting.random(RandomStream.Purpose.CORRECTION, 0);
        private final int dimension = setting.layout().dimension();
        private final Worker walker;
        private final Evaluation onSurrogate;
        private final StepInfo walkInfo;
        private final double[][] walked;
        private final double[] estimates;

        /** The steps of the walk that have ended. After the last come a round on the surrogate and one on the model. */
        private int done;

        private boolean underWay;

        Correction(int lanes) {
            this.walker = walk.worker(lanes);
            this.onSurrogate = Evaluation.on(surrogate.evaluator(setting.path(), lanes));
            this.walkInfo = new StepInfo(lanes);
            this.walked = new double[lanes][walk.stateWidth()];
            this.estimates = new double[lanes];
        }

        private int left(Chains chains) {
            return (!chains.started() ? 1 : chains.step() % 4 == 3 ? SHORT_WALK : LONG_WALK) - done;
        }

        private Chains walking(Chains chains) {
            return new Chains(
                    chains.first(), walked, (stepsBefore + chains.step()) * LONG_WALK + done, chains.started());
        }

        @Override
        public void propose(Chains chains, Trial trial) {
            for (int c = 0; c < trial.lanes && !underWay; c++) {
                System.arraycopy(chains.state(c), 0, walked[c], 0, walked[c].length);
            }
            if (left(chains) > 0) {
                walker.propose(walking(chains), trial);
                return;
            }
            trial.request(
                    Reparameterization.Worker.NONE, left(chains) == 0 ? onSurrogate : Evaluation.LIKELIHOOD, false);
            System.arraycopy(walking(chains).drawBlock(dimension + 1), 0, trial.draw, 0, trial.draw.length);
            Arrays.fill(trial.logPrior, 0);
        }

        @Override
        public boolean accept(Chains chains, Trial trial, StepInfo info) {
            int left = left(chains);
            underWay = left >= 0;
            if (left > 0) {
                done += walker.accept(walking(chains), trial, walkInfo) ? 1 : 0;
            } else if (left == 0) {
                System.arraycopy(trial.logLikelihood, 0, estimates, 0, estimates.length);
                done++;
            } else {
                Arrays.setAll(estimates, c -> trial.logLikelihood[c] - estimates[c]);
                IntStream.range(0, trial.lanes).forEach(c -> info.accepted()[c] = correct(chains, c, estimates[c]));
                done = 0;
            }
            return left < 0;
        }

        /** Takes the walk's end or stays at its start, and says whether the chain moved. */
        private boolean correct(Chains chains, int lane, double logRatio) {
            double[] state = chains.state(lane);
            int ratioAt = walk.stateWidth();
            random.moveTo(chains.chain(lane), stepsBefore + chains.step());
            boolean moves = chains.started()
                    && !Arrays.equals(state, 0, dimension, walked[lane], 0, dimension)
                    && logRatio - state[ratioAt] > FastMath.log(random.uniform());
            if (moves || !chains.started()) {
                System.arraycopy(walked[lane], 0, state, 0, ratioAt);
                state[dimension] += logRatio; // the draw's log density becomes the true one
                state[ratioAt] = logRatio;
            }
            return moves;
        }
    }
}
