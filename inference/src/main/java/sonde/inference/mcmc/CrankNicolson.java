package sonde.inference.mcmc;

import java.util.function.Supplier;
import org.hipparchus.util.FastMath;
import sonde.inference.RandomStream;
import sonde.inference.lanes.Blocks;
import sonde.inference.posterior.Layout;
import sonde.inference.sampling.Chains;
import sonde.inference.sampling.MarkovKernel;
import sonde.inference.sampling.Reparameterization;
import sonde.inference.sampling.StepInfo;
import sonde.inference.sampling.Trial;

/**
 * Metropolis steps that leave a {@link StudentTProposal} invariant, so that only the target's departure from it costs acceptance.
 * A step size of 1 is an independent draw. Some steps are short, as {@link ShortSteps} says.
 *
 * @param heavyTailed if false, the invariant distribution is the standard normal
 */
record CrankNicolson(
        Layout layout,
        Reparameterization map,
        Metropolis metropolis,
        Supplier<RandomStream> streams,
        boolean heavyTailed,
        ShortSteps shortSteps)
        implements MarkovKernel {
    /** Each step size is the tuned one times 1 ± this. */
    private static final double JITTER = 0.3;

    /** At the largest size, every jittered step reaches 1. */
    static final Metropolis.Goal GOAL = new Metropolis.Goal(0.25, 1e-9 - StrictMath.log(1 - JITTER));

    @Override
    public int stateWidth() {
        return metropolis.width();
    }

    @Override
    public Worker worker(int lanes) {
        return new Steps(lanes);
    }

    private final class Steps implements Worker {
        private final RandomStream random = streams.get();
        private final StudentTProposal proposal = new StudentTProposal(layout, random);
        private final double[] from = new double[layout.dimension()];
        private final double[] to = new double[layout.dimension()];
        private final Reparameterization.Worker mapping;
        private final boolean[] isShort;
        private final double[] logProposal;
        private final double[] logCorrection;
        private final double[] logUniform;

        Steps(int lanes) {
            this.mapping = map.worker(lanes);
            this.isShort = new boolean[lanes];
            this.logProposal = new double[lanes];
            this.logCorrection = new double[lanes];
            this.logUniform = new double[lanes];
        }

        @Override
        public void propose(Chains chains, Trial trial) {
            metropolis.request(chains, trial, mapping, false);
            for (int c = 0; c < trial.lanes && chains.started(); c++) {
                random.moveTo(chains.chain(c), chains.step());
                propose(chains.state(c), c);
                Blocks.set(trial.position, trial.lanes, c, to);
            }
        }

        private void propose(double[] state, int lane) {
            for (int i = 0; i < from.length; i++) {
                from[i] = metropolis.position(state, i);
            }
            double before = proposal.logDensity(from);
            double logWeight = metropolis.logDensity(state) - before;
            double tuned = metropolis.stepSize(state);
            isShort[lane] = random.uniform() < shortSteps.chance(true, logWeight);
            double step = isShort[lane]
                    ? Math.min(tuned, 1) * (0.1 + 0.6 * random.uniform())
                    : Math.min(tuned * (1 + JITTER * (2 * random.uniform() - 1)), 1);
            boolean independent = heavyTailed && step == 1;
            double logRatio = 0;
            if (independent) {
                proposal.draw(to);
            } else {
                logRatio = heavyTailed ? proposal.step(from, step, to) : gaussianStep(step);
            }
            logProposal[lane] = proposal.logDensity(to);
            logCorrection[lane] = -(independent ? logProposal[lane] - before : logRatio);
            logUniform[lane] = FastMath.log(random.uniform() * shortSteps.chance(isShort[lane], logWeight));
        }

        /** As {@link StudentTProposal#step}. */
        private double gaussianStep(double step) {
            double kept = Math.sqrt(1 - step * step);
            double logRatio = 0;
            for (int i = 0; i < from.length; i++) {
                to[i] = kept * from[i] + step * random.normal();
                logRatio += (from[i] * from[i] - to[i] * to[i]) / 2;
            }
            return logRatio;
        }

        /** The chance of choosing the same kind of step for the way back is known only now. */
        @Override
        public boolean accept(Chains chains, Trial trial, StepInfo info) {
            for (int c = 0; c < trial.lanes; c++) {
                double back = FastMath.log(shortSteps.chance(isShort[c], trial.logDensity(c) - logProposal[c]));
                info.accepted()[c] =
                        metropolis.decide(chains, trial, c, logCorrection[c], logUniform[c] - back, !isShort[c]);
            }
            return true;
        }
    }
}
