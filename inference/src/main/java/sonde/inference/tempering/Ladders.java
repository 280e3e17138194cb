package sonde.inference.tempering;

import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import sonde.inference.RandomStream;
import sonde.inference.lanes.Blocks;
import sonde.inference.posterior.Posterior;
import sonde.inference.sampling.Chains;
import sonde.inference.sampling.Sampler;
import sonde.inference.sampling.Trial;

/**
 * Parallel tempering in which every chain is a whole ladder. A step moves each rung in turn, and then offers swaps between
 * neighbours, alternately the even and the odd pairs. A lane never looks at another, so blocks may be of any width, and the chains
 * are independent, so R-hat means what it does elsewhere.
 *
 * <p>A move is a Hamiltonian trajectory whose leaps follow the standard normal exactly. Without gradients it is one leap, which is a
 * Crank–Nicolson step. {@link Launcher} is the half of it before the model is solved, and this class the half after.
 */
final class Ladders implements Sampler {
    /** A trajectory is lost once its energies span this much. The span is the same in reverse, so the chain stays exact. */
    private static final double DIVERGENCE = 1000;

    private final List<Rung> rungs;
    private final Slots slots;
    private final Plan plan;

    /**
     * What is asked of one window.
     *
     * @param steps of a window of warm-up; zero while sampling
     * @param tunes whether each chain tunes its step sizes
     */
    record Plan(Posterior posterior, boolean gradients, int steps, boolean tunes, Supplier<RandomStream> streams) {
        /** The chains spend the early part of a window arriving. */
        int firstCounted() {
            return steps / 4;
        }
    }

    Ladders(List<Rung> rungs, Slots slots, Plan plan) {
        this.rungs = rungs;
        this.slots = slots;
        this.plan = plan;
    }

    @Override
    public double[][] starts() {
        double[][] states = new double[rungs.get(0).starts().length][slots.width()];
        for (int chain = 0; chain < states.length; chain++) {
            for (int k = 0; k < rungs.size(); k++) {
                System.arraycopy(rungs.get(k).starts()[chain], 0, states[chain], slots.draw(k), slots.dimension());
                states[chain][slots.logStep(k)] = rungs.get(k).logStep();
            }
        }
        return states;
    }

    @Override
    public Proposal proposal(int lanes) {
        return new Launcher(rungs, slots, plan, lanes);
    }

    @Override
    public Prior prior(int lanes) {
        List<Prior> priors = rungs.stream()
                .map(rung -> rung.frame().prior(lanes, plan.gradients()))
                .toList();
        return trial -> priors.get(trial.rung).evaluate(trial);
    }

    /** Counts the moves of the coldest rung alone. */
    @Override
    public int accept(Chains chains, Trial trial) {
        int k = trial.rung;
        boolean starting = chains.step() == Chains.UNSTARTED;
        boolean last = starting || chains.state(0)[slots.at(Slots.Under.LEAPS_DONE)] + 1 == trial.rounds;
        double[] byDraw = trial.byDraw.clone();
        if (plan.gradients()) {
            Launcher.toForces(trial, rungs.get(k));
        }
        trial.diverged = 0;
        int accepted = 0;
        for (int c = 0; c < trial.lanes; c++) {
            double[] state = chains.state(c);
            double energy = starting ? 0 : land(state, trial, c);
            if (starting || (last && decide(state, trial, energy, chains.step()))) {
                take(state, trial, c, byDraw);
                accepted += starting || k > 0 ? 0 : 1;
            }
            state[slots.at(Slots.Under.LEAPS_DONE)] = last ? 0 : state[slots.at(Slots.Under.LEAPS_DONE)] + 1;
            state[slots.at(Slots.Under.RUNG)] = last ? (k + 1) % rungs.size() : k;
        }
        if (last && k == rungs.size() - 1) {
            endStep(chains);
        }
        return accepted;
    }

    /** Ends a leap with half a kick, gives the next its first half, and returns the energy in between. */
    private double land(double[] state, Trial trial, int lane) {
        int lowest = slots.at(Slots.Under.LOWEST_ENERGY);
        int highest = slots.at(Slots.Under.HIGHEST_ENERGY);
        if (state[slots.at(Slots.Under.LEAPS_DONE)] == 0) {
            double first = trial.kinetic[lane];
            state[slots.at(Slots.Under.STEP_SIZE)] = trial.stepSize[lane];
            state[slots.at(Slots.Under.THRESHOLD)] = trial.threshold[lane];
            state[lowest] = first;
            state[highest] = Double.isFinite(first) ? first : Double.NEGATIVE_INFINITY;
        }
        double half = plan.gradients() ? Math.abs(state[slots.at(Slots.Under.STEP_SIZE)]) / 2 : 0;
        double energy = -trial.logPrior[lane] - rungs.get(trial.rung).temper(trial.logLikelihood[lane]);
        for (int i = 0, at = lane; i < slots.dimension(); i++, at += trial.lanes) {
            double momentum = trial.momentum[at] + half * trial.byPoint[at];
            energy += momentum * momentum / 2;
            state[slots.position() + i] = trial.point[at];
            state[slots.momentum() + i] = momentum + half * trial.byPoint[at];
        }
        if (Double.isFinite(energy)) {
            state[lowest] = Math.min(state[lowest], energy);
            state[highest] = Math.max(state[highest], energy);
        }
        return energy;
    }

    static boolean isLost(double[] state, Slots slots) {
        return state[slots.at(Slots.Under.HIGHEST_ENERGY)] - state[slots.at(Slots.Under.LOWEST_ENERGY)] > DIVERGENCE;
    }

    /** A single leap cannot run away, so it may fall any distance. */
    private boolean decide(double[] state, Trial trial, double energy, long step) {
        boolean lost = trial.rounds > 1 && isLost(state, slots);
        boolean moves = !lost && energy < state[slots.at(Slots.Under.THRESHOLD)];
        trial.diverged += lost && trial.rung == 0 ? 1 : 0;
        if (plan.tunes() && state[slots.at(Slots.Under.STEP_SIZE)] > 0) {
            double change = ((moves ? 1 : 0) - (plan.gradients() ? 0.65 : 0.25)) / Math.sqrt(step + 1.0);
            state[slots.logStep(trial.rung)] =
                    Math.min(state[slots.logStep(trial.rung)] + change, StrictMath.log(Math.PI / 2));
        }
        return moves;
    }

    private void take(double[] state, Trial trial, int lane, double[] byDraw) {
        int dimension = slots.dimension();
        System.arraycopy(
                Blocks.lane(trial.draw, trial.lanes, lane, 0, dimension + 1),
                0,
                state,
                slots.draw(trial.rung),
                dimension + 1);
        System.arraycopy(
                Blocks.lane(byDraw, trial.lanes, lane, 0, dimension), 0, state, slots.gradient(trial.rung), dimension);
        state[slots.logLikelihood(trial.rung)] =
                trial.logPrior[lane] > Double.NEGATIVE_INFINITY ? trial.logLikelihood[lane] : Double.NEGATIVE_INFINITY;
    }

    private void endStep(Chains chains) {
        RandomStream random = plan.streams().get();
        long step = chains.step();
        for (int c = 0; c < chains.lanes(); c++) {
            double[] state = chains.state(c);
            if (step != Chains.UNSTARTED) {
                random.moveTo(chains.chain(c), Launcher.turn(step, rungs.size(), rungs.size()));
                swap(state, step, random);
                remember(state, step);
            }
            double logLikelihood = state[slots.logLikelihood(0)];
            System.arraycopy(state, slots.draw(0), state, 0, slots.dimension());
            state[slots.dimension()] = logLikelihood == Double.NEGATIVE_INFINITY
                    ? logLikelihood
                    : state[slots.draw(0) + slots.dimension()] + logLikelihood;
        }
        chains.advance();
    }

    private void swap(double[] state, long step, RandomStream random) {
        double[] chances = new double[rungs.size() - 1];
        for (int k = 0; k < chances.length; k++) {
            double gain = (rungs.get(k).power() - rungs.get(k + 1).power())
                    * (state[slots.logLikelihood(k + 1)] - state[slots.logLikelihood(k)]);
            chances[k] = Double.isNaN(gain) ? 0 : StrictMath.exp(Math.min(gain, 0));
            state[slots.refusals(k)] += step >= plan.firstCounted() ? 1 - chances[k] : 0;
        }
        for (int k = (int) (step % 2); k < chances.length; k += 2) {
            if (random.uniform() < chances[k]) {
                double[] colder = Arrays.copyOfRange(state, slots.draw(k), slots.draw(k) + slots.swapped());
                System.arraycopy(state, slots.draw(k + 1), state, slots.draw(k), colder.length);
                System.arraycopy(colder, 0, state, slots.draw(k + 1), colder.length);
            }
        }
    }

    /** Each past draw is kept with its log likelihood in its last row. */
    private void remember(double[] state, long step) {
        if (slots.kept() == 0 || step < plan.firstCounted()) {
            return;
        }
        int index = (int) ((step - plan.firstCounted()) * slots.kept() / (plan.steps() - plan.firstCounted()));
        for (int k = 0; k < rungs.size(); k++) {
            System.arraycopy(state, slots.draw(k), state, slots.past(k, index), slots.dimension());
            state[slots.past(k, index) + slots.dimension()] = state[slots.logLikelihood(k)];
        }
    }
}
