package sonde.inference.transport;

import java.util.function.Supplier;
import org.apache.commons.rng.sampling.distribution.ContinuousSampler;
import sonde.inference.RandomStream;
import sonde.inference.sampling.Chains;
import sonde.inference.sampling.Methods;
import sonde.inference.sampling.Metropolis;
import sonde.inference.sampling.Sampler;
import sonde.inference.sampling.Trial;

/**
 * Metropolis steps that leave a Student-t invariant, so that only the target's departure from it costs acceptance. A
 * step size of 1 is an independent draw.
 */
final class CrankNicolson implements Sampler {
    private static final double FREEDOM = 20;
    /** Each step size is the tuned one times 1 ± this. */
    private static final double JITTER = 0.3;
    /** Short steps free a chain from a tail where the target is heavier than the reference, and long ones all fail. */
    private static final double SHORT_SHARE = 0.15;

    /** At the largest size, every jittered step reaches 1. */
    static final Metropolis.Goal GOAL = new Metropolis.Goal(0.25, -StrictMath.log(1 - JITTER));

    private final Methods.Setting setting;
    private final Tuning tuning;
    private final Metropolis metropolis;
    private final Supplier<RandomStream> streams;
    private final int dimension;

    private final boolean heavyTailed;

    /** Without heavy tails the reference is Gaussian. */
    CrankNicolson(
            Methods.Setting setting,
            Tuning tuning,
            Metropolis metropolis,
            Supplier<RandomStream> streams,
            boolean heavyTailed) {
        this.setting = setting;
        this.tuning = tuning;
        this.metropolis = metropolis;
        this.streams = streams;
        this.dimension = setting.posterior().dimension();
        this.heavyTailed = heavyTailed;
    }

    @Override
    public double[][] starts() {
        return tuning.states(metropolis);
    }

    @Override
    public Proposal proposal(int lanes) {
        RandomStream random = streams.get();
        ContinuousSampler gamma = random.gamma((FREEDOM + dimension) / 2);
        return metropolis.proposal(random, (state, trial, lane) -> propose(state, trial, lane, random, gamma));
    }

    /** A Student-t is a Gaussian of random scale: draw that scale given the point, then turn about the Gaussian. */
    private void propose(double[] state, Trial trial, int lane, RandomStream random, ContinuousSampler gamma) {
        double tuned = StrictMath.exp(metropolis.logStep(state));
        boolean isShort = random.uniform() < SHORT_SHARE;
        double step = isShort
                ? Math.min(tuned, 1) * (0.1 + 0.5 * random.uniform())
                : Math.min(tuned * (1 + JITTER * (2 * random.uniform() - 1)), 1);
        double before = FREEDOM;
        for (int i = 0; i < dimension; i++) {
            before += metropolis.point(state, i) * metropolis.point(state, i);
        }
        double kept = Math.sqrt(1 - step * step);
        double fresh = heavyTailed ? step * Math.sqrt(before / (2 * gamma.sample())) : step;
        double after = FREEDOM;
        for (int i = 0; i < dimension; i++) {
            double moved = kept * metropolis.point(state, i) + fresh * random.normal();
            trial.point[i * trial.lanes + lane] = moved;
            after += moved * moved;
        }
        trial.stepSize[lane] = isShort ? Double.NaN : step;
        trial.threshold[lane] = StrictMath.log(random.uniform())
                - (heavyTailed ? (FREEDOM + dimension) * StrictMath.log(after / before) : after - before) / 2;
    }

    @Override
    public Prior prior(int lanes) {
        return tuning.prior(setting, lanes, false);
    }

    @Override
    public int accept(Chains chains, Trial trial) {
        return metropolis.accept(chains, trial);
    }
}
