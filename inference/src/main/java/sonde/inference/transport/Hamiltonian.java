package sonde.inference.transport;

import java.util.Arrays;
import java.util.Optional;
import java.util.function.Supplier;
import sonde.inference.RandomStream;
import sonde.inference.sampling.Chains;
import sonde.inference.sampling.Methods;
import sonde.inference.sampling.Metropolis;
import sonde.inference.sampling.Sampler;
import sonde.inference.sampling.Trajectories;
import sonde.inference.sampling.Trial;

/**
 * Hamiltonian Monte Carlo with a round of the stages for each leap. On a well-whitened target one leap of π/2 is an independent draw,
 * and with a single leap this is Langevin's method. The number of leaps is drawn for each step, the same for all chains, so that
 * lanes stay in lockstep.
 *
 * <p>After what {@link Metropolis} keeps, a chain's state holds the leaps done in this step, its {@link Trajectories}, and in warm-up
 * its {@link Jumps}.
 */
final class Hamiltonian implements Sampler {
    static final Metropolis.Goal GOAL = new Metropolis.Goal(0.7, StrictMath.log(Math.PI / 2));

    /** The chain whose stream gives the number of leaps. */
    private static final int ALL_CHAINS = -1;

    private final Methods.Setting setting;
    private final Tuning tuning;
    private final Metropolis metropolis;
    private final Supplier<RandomStream> streams;
    private final Optional<Jumps> jumps;
    private final Trajectories trajectories;
    private final int doneAt;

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
        int dimension = setting.posterior().dimension();
        this.doneAt = metropolis.width();
        this.trajectories = new Trajectories(metropolis, dimension, doneAt + 1);
        this.jumps =
                exploring ? Optional.of(new Jumps(trajectories.end(), dimension, tuning.leaps())) : Optional.empty();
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
        int width = jumps.map(Jumps::end).orElse(trajectories.end());
        return Arrays.stream(tuning.states(metropolis))
                .map(state -> Arrays.copyOf(state, width))
                .toArray(double[][]::new);
    }

    @Override
    public Proposal proposal(int lanes) {
        RandomStream random = streams.get();
        Proposal first =
                metropolis.proposal(random, (state, trial, lane) -> trajectories.launch(state, trial, lane, random));
        return (chains, trial) -> {
            trial.wantsGradient = true;
            random.moveTo(ALL_CHAINS, chains.step());
            trial.rounds = 1 + random.index(mostLeaps());
            if (chains.state(0)[doneAt] == 0) {
                first.propose(chains, trial);
                return;
            }
            for (int c = 0; c < lanes; c++) {
                trajectories.resume(chains.state(c), trial, c);
            }
        };
    }

    @Override
    public Prior prior(int lanes) {
        return tuning.prior(setting, lanes, true);
    }

    @Override
    public int accept(Chains chains, Trial trial) {
        trial.pullBack.accept(trial);
        boolean starting = chains.step() == Chains.UNSTARTED;
        boolean ends = starting || chains.state(0)[doneAt] + 1 == trial.rounds;
        trial.diverged = 0;
        int accepted = 0;
        for (int c = 0; c < trial.lanes; c++) {
            double[] state = chains.state(c);
            trial.toForce(c);
            if (!starting) {
                land(state, trial, c, ends);
            }
            if (ends && (metropolis.decide(state, trial, c, chains.step()) || starting)) {
                accepted += starting ? 0 : 1;
                trajectories.keepForce(state, trial, c);
            }
        }
        if (ends) {
            chains.advance();
        }
        return accepted;
    }

    private void land(double[] state, Trial trial, int lane, boolean last) {
        if (state[doneAt] == 0) {
            trajectories.begin(state, trial, lane);
        }
        trajectories.land(state, trial, lane);
        state[doneAt] = last ? 0 : state[doneAt] + 1;
        if (last) {
            trial.diverged += trajectories.hasDiverged(state) ? 1 : 0;
            if (jumps.isPresent()) {
                jumps.get().add(state, trial, lane, metropolis);
            }
        }
    }
}
