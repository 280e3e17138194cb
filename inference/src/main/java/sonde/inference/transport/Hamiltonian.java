package sonde.inference.transport;

import java.util.Arrays;
import java.util.Optional;
import java.util.function.Supplier;
import sonde.inference.RandomStream;
import sonde.inference.sampling.Chains;
import sonde.inference.sampling.Methods;
import sonde.inference.sampling.Metropolis;
import sonde.inference.sampling.Sampler;
import sonde.inference.sampling.Trial;

/**
 * Hamiltonian Monte Carlo with a round of the stages for each leap. A leap follows the standard normal exactly, by a
 * rotation, and is kicked only by the target's departure from it; so on a well-whitened target one leap of π/2 is an
 * independent draw. With a single leap this is Langevin's method. The number of leaps is drawn for each step, the same
 * for all chains, so that lanes stay in lockstep.
 *
 * <p>After what {@link Metropolis} keeps, a chain's state holds the force at its point, the trajectory under way, and
 * in warm-up its {@link Jumps}.
 */
final class Hamiltonian implements Sampler {
    /** Each step size is the tuned one times 1 ± this. */
    private static final double JITTER = 0.2;

    /** Short steps free a chain from where the target is too stiff for the tuned one. */
    private static final double SHORT_SHARE = 0.1;

    /** A trajectory has diverged once its energies span this much. The span is the same in reverse, so the chain stays exact. */
    private static final double DIVERGENCE = 1000;

    static final Metropolis.Goal GOAL = new Metropolis.Goal(0.7, StrictMath.log(Math.PI / 2));

    /** The chain whose stream gives the number of leaps. */
    private static final int ALL_CHAINS = -1;

    // A trajectory's scalars.
    private static final int LEAPS_DONE = 0;
    private static final int STEP_SIZE = 1;
    private static final int THRESHOLD = 2;
    private static final int LOWEST_ENERGY = 3;
    private static final int HIGHEST_ENERGY = 4;
    private static final int SCALARS = 5;

    private final Methods.Setting setting;
    private final Tuning tuning;
    private final Metropolis metropolis;
    private final Supplier<RandomStream> streams;
    private final Optional<Jumps> jumps;
    private final int dimension;
    private final int forceAt;
    private final int positionAt;
    private final int momentumAt;
    private final int scalarsAt;

    /** While it is exploring it also tries longer trajectories, and records how far each length moves a chain. */
    Hamiltonian(
            Methods.Setting setting,
            Tuning tuning,
            Metropolis metropolis,
            Supplier<RandomStream> streams,
            boolean exploring) {
        this.setting = setting;
        this.tuning = tuning;
        this.metropolis = metropolis;
        this.streams = streams;
        this.dimension = setting.posterior().dimension();
        this.forceAt = metropolis.width();
        this.positionAt = forceAt + dimension;
        this.momentumAt = positionAt + dimension;
        this.scalarsAt = momentumAt + dimension;
        this.jumps =
                exploring ? Optional.of(new Jumps(scalarsAt + SCALARS, dimension, tuning.leaps())) : Optional.empty();
    }

    /** The most leaps that trajectories should have, by the states at the end of a window. */
    int bestLeaps(double[][] states) {
        return jumps.map(record -> record.best(states)).orElse(tuning.leaps());
    }

    /** The solves and gradients of an average step. */
    double cost() {
        return 1 + mostLeaps();
    }

    private int mostLeaps() {
        return jumps.isPresent() ? jumps.get().mostLeaps() : tuning.leaps();
    }

    @Override
    public double[][] starts() {
        int width = jumps.map(Jumps::end).orElse(scalarsAt + SCALARS);
        return Arrays.stream(tuning.states(metropolis))
                .map(state -> Arrays.copyOf(state, width))
                .toArray(double[][]::new);
    }

    @Override
    public Proposal proposal(int lanes) {
        RandomStream random = streams.get();
        Proposal first = metropolis.proposal(random, (state, trial, lane) -> launch(state, trial, lane, random));
        return (chains, trial) -> {
            trial.wantsGradient = true;
            random.moveTo(ALL_CHAINS, chains.step());
            trial.rounds = 1 + random.index(mostLeaps());
            if (chains.state(0)[scalarsAt + LEAPS_DONE] == 0) {
                first.propose(chains, trial);
                return;
            }
            for (int c = 0; c < lanes; c++) {
                resume(chains.state(c), trial, c);
            }
        };
    }

    /** The threshold is for the whole trajectory, less its last kinetic energy. */
    private void launch(double[] state, Trial trial, int lane, RandomStream random) {
        boolean isShort = random.uniform() < SHORT_SHARE;
        double step = StrictMath.exp(metropolis.logStep(state))
                * (isShort ? 0.1 + 0.5 * random.uniform() : 1 + JITTER * (2 * random.uniform() - 1));
        double kinetic = 0;
        for (int i = 0, at = lane; i < dimension; i++, at += trial.lanes) {
            double momentum = random.normal();
            kinetic += momentum * momentum / 2;
            trial.point[at] = metropolis.point(state, i);
            trial.momentum[at] = momentum + step / 2 * state[forceAt + i];
        }
        trial.rotate(lane, step);
        trial.stepSize[lane] = isShort ? -step : step;
        trial.threshold[lane] = StrictMath.log(random.uniform()) - kinetic;
        trial.kinetic[lane] = kinetic;
    }

    /** A lane that has diverged waits at its chain's point, where the model is known to be sound. */
    private void resume(double[] state, Trial trial, int lane) {
        boolean diverged = hasDiverged(state);
        for (int i = 0, at = lane; i < dimension; i++, at += trial.lanes) {
            trial.point[at] = diverged ? metropolis.point(state, i) : state[positionAt + i];
            trial.momentum[at] = diverged ? 0 : state[momentumAt + i];
        }
        trial.rotate(lane, diverged ? 0 : Math.abs(state[scalarsAt + STEP_SIZE]));
    }

    private boolean hasDiverged(double[] state) {
        return state[scalarsAt + HIGHEST_ENERGY] - state[scalarsAt + LOWEST_ENERGY] > DIVERGENCE;
    }

    @Override
    public Prior prior(int lanes) {
        return tuning.prior(setting, lanes, true);
    }

    @Override
    public int accept(Chains chains, Trial trial) {
        trial.pullBack.accept(trial);
        boolean starting = chains.step() == Chains.UNSTARTED;
        boolean ends = starting || chains.state(0)[scalarsAt + LEAPS_DONE] + 1 == trial.rounds;
        trial.diverged = 0;
        int accepted = 0;
        for (int c = 0; c < trial.lanes; c++) {
            double[] state = chains.state(c);
            toForce(trial, c);
            if (!starting) {
                land(state, trial, c, ends);
            }
            if (ends && (metropolis.decide(state, trial, c, chains.step()) || starting)) {
                accepted += starting ? 0 : 1;
                for (int i = 0; i < dimension; i++) {
                    state[forceAt + i] = trial.byPoint[i * trial.lanes + c];
                }
            }
        }
        if (ends) {
            chains.advance();
        }
        return accepted;
    }

    /** Takes the standard normal's part out of a gradient. Any function of the point is a valid force, so where there is no gradient it is zero. */
    private static void toForce(Trial trial, int lane) {
        double squares = 0;
        for (int at = lane; at < trial.point.length; at += trial.lanes) {
            trial.byPoint[at] += trial.point[at];
            squares += trial.byPoint[at] * trial.byPoint[at];
        }
        if (!Double.isFinite(squares + trial.logLikelihood[lane])) {
            for (int at = lane; at < trial.point.length; at += trial.lanes) {
                trial.byPoint[at] = 0;
            }
        }
    }

    /** Ends a leap with half a kick, and gives the next its first half. After the last, it readies the trial for the decision. */
    private void land(double[] state, Trial trial, int lane, boolean last) {
        if (state[scalarsAt + LEAPS_DONE] == 0) {
            double energy = trial.kinetic[lane] - metropolis.logDensity(state);
            state[scalarsAt + STEP_SIZE] = trial.stepSize[lane];
            state[scalarsAt + THRESHOLD] = trial.threshold[lane];
            state[scalarsAt + LOWEST_ENERGY] = Double.isFinite(energy) ? energy : Double.POSITIVE_INFINITY;
            state[scalarsAt + HIGHEST_ENERGY] = Double.isFinite(energy) ? energy : Double.NEGATIVE_INFINITY;
        }
        double half = Math.abs(state[scalarsAt + STEP_SIZE]) / 2;
        double kinetic = 0;
        for (int i = 0, at = lane; i < dimension; i++, at += trial.lanes) {
            double momentum = trial.momentum[at] + half * trial.byPoint[at];
            kinetic += momentum * momentum / 2;
            state[positionAt + i] = trial.point[at];
            state[momentumAt + i] = momentum + half * trial.byPoint[at];
        }
        double energy = kinetic - trial.logPrior[lane] - trial.logLikelihood[lane];
        if (Double.isFinite(energy)) {
            state[scalarsAt + LOWEST_ENERGY] = Math.min(state[scalarsAt + LOWEST_ENERGY], energy);
            state[scalarsAt + HIGHEST_ENERGY] = Math.max(state[scalarsAt + HIGHEST_ENERGY], energy);
        }
        state[scalarsAt + LEAPS_DONE] = last ? 0 : state[scalarsAt + LEAPS_DONE] + 1;
        if (last) {
            trial.diverged += hasDiverged(state) ? 1 : 0;
            trial.stepSize[lane] = state[scalarsAt + STEP_SIZE] > 0 ? state[scalarsAt + STEP_SIZE] : Double.NaN;
            trial.threshold[lane] =
                    hasDiverged(state) ? Double.POSITIVE_INFINITY : state[scalarsAt + THRESHOLD] + kinetic;
            if (jumps.isPresent()) {
                jumps.get().add(state, trial, lane, metropolis);
            }
        }
    }
}
