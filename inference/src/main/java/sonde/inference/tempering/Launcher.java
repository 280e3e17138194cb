package sonde.inference.tempering;

import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import sonde.inference.RandomStream;
import sonde.inference.lanes.Blocks;
import sonde.inference.sampling.Chains;
import sonde.inference.sampling.Sampler;
import sonde.inference.sampling.Trial;

/**
 * The proposals of {@link Ladders}. A rung holds a draw and not a point, so that a swap is a plain exchange; each trajectory begins
 * by finding the draw's point, density and force in that rung's frame, which takes no solve.
 */
final class Launcher implements Sampler.Proposal {
    private static final double JITTER = 0.2;

    /** Short steps free a chain from where the target is too stiff for the tuned one. They are marked by a minus sign. */
    private static final double SHORT_SHARE = 0.1;

    /** The chain whose stream gives the number of leaps, so that lanes stay in lockstep. */
    private static final int ALL_CHAINS = -1;

    private final List<Rung> rungs;
    private final Slots slots;
    private final boolean gradients;
    private final RandomStream random;
    private final List<Sampler.Prior> priors;
    private final List<Function<double[], double[][]>> maps;
    private final Trial here;

    Launcher(List<Rung> rungs, Slots slots, Ladders.Plan plan, int lanes) {
        this.rungs = rungs;
        this.slots = slots;
        this.gradients = plan.gradients();
        this.random = plan.streams().get();
        this.priors =
                rungs.stream().map(rung -> rung.frame().prior(lanes, gradients)).toList();
        this.maps = rungs.stream().map(rung -> rung.frame().points(lanes)).toList();
        this.here = new Trial(plan.posterior(), lanes);
    }

    /** The address of the random numbers of one rung in one step. Those of the swaps come after the last rung's. */
    static long turn(long step, int rung, int rungs) {
        return step * (rungs + 1) + rung;
    }

    @Override
    public void propose(Chains chains, Trial trial) {
        int k = (int) chains.state(0)[slots.at(Slots.Under.RUNG)];
        long turn = turn(chains.step(), k, rungs.size());
        trial.wantsGradient = gradients;
        trial.rung = k;
        random.moveTo(ALL_CHAINS, turn);
        trial.rounds = 1 + random.index(rungs.get(k).leaps());
        if (chains.state(0)[slots.at(Slots.Under.LEAPS_DONE)] > 0) {
            IntStream.range(0, trial.lanes).forEach(c -> resume(chains.state(c), trial, c));
            return;
        }
        locate(chains, k);
        System.arraycopy(here.point, 0, trial.point, 0, here.point.length);
        for (int c = 0; c < trial.lanes && chains.step() != Chains.UNSTARTED; c++) {
            random.moveTo(chains.chain(c), turn);
            launch(chains.state(c), trial, c);
        }
    }

    private void locate(Chains chains, int k) {
        int dimension = slots.dimension();
        for (int c = 0; c < here.lanes; c++) {
            double[] state = chains.state(c);
            here.logLikelihood[c] = state[slots.logLikelihood(k)];
            for (int i = 0; i < dimension; i++) {
                here.draw[i * here.lanes + c] = state[slots.draw(k) + i];
                here.byDraw[i * here.lanes + c] = state[slots.gradient(k) + i];
            }
        }
        System.arraycopy(Blocks.of(maps.get(k).apply(here.draw), 0, here.lanes), 0, here.point, 0, here.point.length);
        priors.get(k).evaluate(here);
        if (gradients) {
            toForces(here, rungs.get(k));
        }
    }

    /** The gradient of a rung's log density, less the standard normal's. */
    static void toForces(Trial trial, Rung rung) {
        Arrays.setAll(trial.byDraw, at -> rung.power() * trial.byDraw[at]);
        trial.pullBack.accept(trial);
        for (int c = 0; c < trial.lanes; c++) {
            trial.toForce(c);
        }
    }

    /** It hands on the whole energy at the start, and as the threshold the energy that the end must stay below. */
    private void launch(double[] state, Trial trial, int lane) {
        boolean isShort = random.uniform() < SHORT_SHARE;
        double step = StrictMath.exp(state[slots.logStep(trial.rung)])
                * (isShort ? StrictMath.exp(-4 * random.uniform()) : 1 + JITTER * (2 * random.uniform() - 1));
        double energy = -here.logPrior[lane] - rungs.get(trial.rung).temper(here.logLikelihood[lane]);
        for (int at = lane; at < trial.point.length; at += trial.lanes) {
            double momentum = random.normal();
            energy += momentum * momentum / 2;
            trial.momentum[at] = momentum + step / 2 * here.byPoint[at];
        }
        trial.rotate(lane, slots.dimension(), step);
        trial.stepSize[lane] = isShort ? -step : step;
        trial.kinetic[lane] = energy;
        trial.threshold[lane] = energy - StrictMath.log(random.uniform());
    }

    /** A lane that is lost waits at the frame's centre. */
    private void resume(double[] state, Trial trial, int lane) {
        boolean lost = Ladders.isLost(state, slots);
        for (int i = 0, at = lane; i < slots.dimension(); i++, at += trial.lanes) {
            trial.point[at] = lost ? 0 : state[slots.position() + i];
            trial.momentum[at] = lost ? 0 : state[slots.momentum() + i];
        }
        trial.rotate(lane, slots.dimension(), Math.abs(state[slots.at(Slots.Under.STEP_SIZE)]));
    }
}
