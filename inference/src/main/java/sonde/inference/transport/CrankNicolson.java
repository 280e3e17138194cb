package sonde.inference.transport;

import org.apache.commons.rng.sampling.distribution.ContinuousSampler;
import sonde.inference.RandomStream;
import sonde.inference.lanes.LaneKernels;
import sonde.inference.sampling.Chains;
import sonde.inference.sampling.Methods;
import sonde.inference.sampling.Sampler;
import sonde.inference.sampling.Trial;

/**
 * Metropolis steps that leave a Student-t invariant, so that only the target's departure from it costs acceptance. A
 * step size of 1 is an independent draw.
 *
 * <p>After its draw, a chain's state holds its point whitened by the reference, its log density and its log step size.
 * A trial's point is whitened too, until the prior stage colours it.
 */
final class CrankNicolson implements Sampler {
    private static final double FREEDOM = 20;
    private static final double TARGET_ACCEPTANCE = 0.25;
    /** Each step size is the tuned one times 1 ± this. */
    private static final double JITTER = 0.3;
    /** At this size every jittered step reaches 1. */
    private static final double LARGEST_LOG_STEP = -StrictMath.log(1 - JITTER);
    /** Short steps free a chain from a tail where the target is heavier than the reference, and long ones all fail. */
    private static final double SHORT_SHARE = 0.15;

    private final Methods.Setting setting;
    private final Tuning tuning;
    private final RandomStream.Purpose purpose;
    private final int round;
    private final int dimension;
    private final int pointAt;
    private final int densityAt;

    /**
     * All that warm-up decides.
     *
     * @param starts each chain's point
     */
    record Tuning(LinearFit fit, Reference reference, double logStep, double[][] starts) {}

    /** In warm-up, each chain goes on tuning its own step size. */
    CrankNicolson(Methods.Setting setting, Tuning tuning, RandomStream.Purpose purpose, int round) {
        this.setting = setting;
        this.tuning = tuning;
        this.purpose = purpose;
        this.round = round;
        this.dimension = setting.posterior().dimension();
        this.pointAt = setting.posterior().drawWidth();
        this.densityAt = pointAt + dimension;
    }

    /** Whether a chain has found a point of positive density. */
    boolean isPlaced(double[] state) {
        return state[densityAt] > Double.NEGATIVE_INFINITY;
    }

    double logStep(double[] state) {
        return state[densityAt + 1];
    }

    @Override
    public double[][] starts() {
        double[][] states = new double[tuning.starts().length][densityAt + 2];
        for (int chain = 0; chain < states.length; chain++) {
            System.arraycopy(tuning.reference().whiten(tuning.starts()[chain]), 0, states[chain], pointAt, dimension);
            states[chain][densityAt + 1] = tuning.logStep();
        }
        return states;
    }

    @Override
    public Proposal proposal(int lanes) {
        RandomStream random = new RandomStream(setting.seed(), purpose, round);
        ContinuousSampler gamma = random.gamma((FREEDOM + dimension) / 2);
        return (chains, trial) -> {
            for (int c = 0; c < lanes; c++) {
                if (chains.step() == Chains.UNSTARTED) {
                    for (int i = 0; i < dimension; i++) {
                        trial.point[i * lanes + c] = chains.state(c)[pointAt + i];
                    }
                } else {
                    random.moveTo(chains.chain(c), chains.step());
                    propose(chains.state(c), trial, c, random, gamma);
                }
            }
        };
    }

    /** A Student-t is a Gaussian of random scale: draw that scale given the point, then turn about the Gaussian. */
    private void propose(double[] state, Trial trial, int lane, RandomStream random, ContinuousSampler gamma) {
        double tuned = StrictMath.exp(logStep(state));
        boolean isShort = random.uniform() < SHORT_SHARE;
        double step = isShort
                ? Math.min(tuned, 1) * (0.1 + 0.5 * random.uniform())
                : Math.min(tuned * (1 + JITTER * (2 * random.uniform() - 1)), 1);
        double before = FREEDOM;
        for (int i = 0; i < dimension; i++) {
            before += state[pointAt + i] * state[pointAt + i];
        }
        double kept = Math.sqrt(1 - step * step);
        double fresh = step * Math.sqrt(before / (2 * gamma.sample()));
        double after = FREEDOM;
        for (int i = 0; i < dimension; i++) {
            double moved = kept * state[pointAt + i] + fresh * random.normal();
            trial.point[i * trial.lanes + lane] = moved;
            after += moved * moved;
        }
        trial.stepSize[lane] = isShort ? Double.NaN : step;
        trial.threshold[lane] =
                StrictMath.log(random.uniform()) - (FREEDOM + dimension) / 2 * StrictMath.log(after / before);
    }

    @Override
    public Prior prior(int lanes) {
        TransportMap map = new TransportMap(setting.posterior(), tuning.fit(), setting.path(), lanes);
        LaneKernels kernels = setting.path().kernels();
        Reference reference = tuning.reference();
        double[] coloured = new double[dimension * lanes];
        return trial -> {
            kernels.multiply(reference.factor(), dimension, trial.point, coloured, lanes);
            for (int i = 0; i < dimension; i++) {
                for (int at = i * lanes; at < (i + 1) * lanes; at++) {
                    coloured[at] += reference.mean()[i];
                }
            }
            map.evaluate(coloured, trial);
        };
    }

    @Override
    public int accept(Chains chains, Trial trial) {
        boolean starting = chains.step() == Chains.UNSTARTED;
        int accepted = 0;
        for (int c = 0; c < trial.lanes; c++) {
            double[] state = chains.state(c);
            double density = trial.logPrior[c] + trial.logLikelihood[c];
            if (starting) {
                take(state, trial, c, density);
                continue;
            }
            boolean moves = density - state[densityAt] > trial.threshold[c];
            if (purpose == RandomStream.Purpose.WARM_UP && isPlaced(state) && !Double.isNaN(trial.stepSize[c])) {
                double change = ((moves ? 1 : 0) - TARGET_ACCEPTANCE) / Math.sqrt(chains.step() + 4.0);
                state[densityAt + 1] = Math.min(logStep(state) + change, LARGEST_LOG_STEP);
            }
            if (moves) {
                take(state, trial, c, density);
                accepted++;
            }
        }
        chains.advance();
        return accepted;
    }

    private void take(double[] state, Trial trial, int lane, double density) {
        for (int i = 0; i < dimension; i++) {
            state[i] = trial.draw[i * trial.lanes + lane];
            state[pointAt + i] = trial.point[i * trial.lanes + lane];
        }
        state[dimension] = trial.draw[dimension * trial.lanes + lane] + trial.logLikelihood[lane];
        state[densityAt] = density;
    }
}
