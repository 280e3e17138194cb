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
 * step size of 1 is an independent draw. Some steps are short, as {@link ShortSteps} says.
 */
final class CrankNicolson implements Sampler {

    /** Each step size is the tuned one times 1 ± this. */
    private static final double JITTER = 0.3;
    /** At the largest size, every jittered step reaches 1. */
    static final Metropolis.Goal GOAL = new Metropolis.Goal(0.25, 1e-9 - StrictMath.log(1 - JITTER));

    private final Methods.Setting setting;
    private final Tuning tuning;
    private final Metropolis metropolis;
    private final Supplier<RandomStream> streams;
    private final int dimension;

    private final boolean heavyTailed;
    private final ShortSteps shortSteps;

    /** Without heavy tails the reference is Gaussian. */
    CrankNicolson(
            Methods.Setting setting,
            Tuning tuning,
            Metropolis metropolis,
            Supplier<RandomStream> streams,
            boolean heavyTailed,
            ShortSteps shortSteps) {
        this.setting = setting;
        this.tuning = tuning;
        this.metropolis = metropolis;
        this.streams = streams;
        this.dimension = setting.posterior().dimension();
        this.heavyTailed = heavyTailed;
        this.shortSteps = shortSteps;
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
            for (int i = 0; i < dimension; i++) {
                from[i] = metropolis.point(state, i);
            }
            double before = envelope.logDensity(from);
            double logWeight = metropolis.logDensity(state) - before;
            double tuned = FastMath.exp(metropolis.logStep(state));
            boolean isShort = random.uniform() < shortSteps.chance(true, logWeight);
            double step = isShort
                    ? Math.min(tuned, 1) * (0.1 + 0.6 * random.uniform())
                    : Math.min(tuned * (1 + JITTER * (2 * random.uniform() - 1)), 1);
            boolean independent = heavyTailed && step == 1;
            double logRatio = 0;
            if (independent) {
                envelope.draw(to);
            } else {
                logRatio = heavyTailed ? envelope.turn(from, step, to) : turnAboutGaussian(from, step, to, random);
            }
            for (int i = 0; i < dimension; i++) {
                trial.point[i * trial.lanes + lane] = to[i];
            }
            trial.logProposal[lane] = envelope.logDensity(to);
            trial.stepSize[lane] = isShort ? Double.NaN : step;
            trial.threshold[lane] = FastMath.log(random.uniform() * shortSteps.chance(isShort, logWeight))
                    + (independent ? trial.logProposal[lane] - before : logRatio);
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

    /** The chance of choosing the same kind of step for the way back is known only now. */
    @Override
    public int accept(Chains chains, Trial trial) {
        for (int c = 0; c < trial.lanes; c++) {
            double logWeight = trial.logPrior[c] + trial.logLikelihood[c] - trial.logProposal[c];
            trial.threshold[c] -= FastMath.log(shortSteps.chance(Double.isNaN(trial.stepSize[c]), logWeight));
        }
        return metropolis.accept(chains, trial);
    }
}
