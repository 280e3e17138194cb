package sonde.inference.transport;

import java.util.function.Supplier;
import org.hipparchus.util.FastMath;
import sonde.inference.RandomStream;
import sonde.inference.sampling.Chains;
import sonde.inference.sampling.Methods;
import sonde.inference.sampling.Metropolis;
import sonde.inference.sampling.Sampler;
import sonde.inference.sampling.Trial;

/**
 * Metropolis steps that leave an {@link Envelope} invariant, so that only the target's departure from it costs acceptance. A
 * step size of 1 is an independent draw.
 */
final class CrankNicolson implements Sampler {

    /** Each step size is the tuned one times 1 ± this. */
    private static final double JITTER = 0.3;
    /** Short steps free a chain from a tail where the target is heavier than the reference, and long ones all fail. */
    private static final double SHORT_SHARE = 0.12;

    /** At the largest size, every jittered step reaches 1. */
    static final Metropolis.Goal GOAL = new Metropolis.Goal(0.25, 1e-9 - StrictMath.log(1 - JITTER));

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
        Envelope envelope = new Envelope(setting.posterior(), random);
        double[] from = new double[dimension];
        double[] to = new double[dimension];
        return metropolis.proposal(random, (state, trial, lane) -> {
            // The block's last sampler may have been Hamiltonian.
            trial.wantsGradient = false;
            trial.diverged = 0;
            double tuned = FastMath.exp(metropolis.logStep(state));
            boolean isShort = random.uniform() < SHORT_SHARE;
            double step = isShort
                    ? Math.min(tuned, 1) * (0.1 + 0.6 * random.uniform())
                    : Math.min(tuned * (1 + JITTER * (2 * random.uniform() - 1)), 1);
            for (int i = 0; i < dimension; i++) {
                from[i] = metropolis.point(state, i);
            }
            double logRatio = !heavyTailed
                    ? turnAboutGaussian(from, step, to, random)
                    : step < 1 ? envelope.turn(from, step, to) : envelope.draw(from, to);
            for (int i = 0; i < dimension; i++) {
                trial.point[i * trial.lanes + lane] = to[i];
            }
            trial.stepSize[lane] = isShort ? Double.NaN : step;
            trial.threshold[lane] = FastMath.log(random.uniform()) + logRatio;
        });
    }

    /** As {@link Envelope#turn}. */
    private static double turnAboutGaussian(double[] from, double step, double[] to, RandomStream random) {
        double kept = Math.sqrt(1 - step * step);
        double logRatio = 0;
        for (int i = 0; i < from.length; i++) {
            to[i] = kept * from[i] + step * random.normal();
            logRatio += (from[i] * from[i] - to[i] * to[i]) / 2;
        }
        return logRatio;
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
