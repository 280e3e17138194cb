package sonde.inference.mcmc;

import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.hipparchus.util.FastMath;
import sonde.inference.RandomStream;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.Layout;
import sonde.inference.sampling.Chains;
import sonde.inference.sampling.MarkovKernel;
import sonde.inference.sampling.Reparameterization;
import sonde.inference.sampling.StepInfo;
import sonde.inference.sampling.Trial;

/**
 * Hamiltonian Monte Carlo, with a round of the stages for each {@link Leapfrog} step. With a single step this is Langevin's method.
 *
 * <p>Where moving the hyperparameters is dear they move in one step of each {@code period}, the middle one, by a longer step. That
 * reads the same backwards, so the trajectory stays reversible.
 *
 * <p>The length of a trajectory is random, and the same for all chains, so that lanes stay in lockstep. After what
 * {@link Metropolis} keeps, a chain's state holds the force at its position, and in warm-up its count of divergences and its
 * {@link TrajectoryLength} sums.
 *
 * @param maxPeriods the longest trajectory
 * @param period an odd number of leapfrog steps
 * @param recordsJumps whether the chains record how far each length of trajectory moves them
 */
record Hamiltonian(
        Layout layout,
        Reparameterization map,
        Metropolis metropolis,
        Supplier<RandomStream> streams,
        int maxPeriods,
        int period,
        boolean recordsJumps)
        implements MarkovKernel {
    /** The hyperparameters' step is at most this, unless the others' is longer. */
    private static final double MAX_LONG_STEP = 0.7;

    /** A trajectory has diverged once its energies span this much. The span is the same in reverse, so the chain stays exact. */
    private static final double DIVERGENCE = 1000;

    /**
     * A stable trajectory that ends beyond a prior's bound says little of the step size. Only this share of those tune it, so it
     * shrinks only if most do.
     */
    private static final double LOG_BOUND_WEIGHT = StrictMath.log(0.2);

    /** The chain whose stream gives the length of a trajectory. */
    private static final int ALL_CHAINS = -1;

    @Override
    public int stateWidth() {
        return recordsJumps ? jumpsAt(layout) + TrajectoryLength.sums(layout) : divergencesAt(layout);
    }

    /** Where a state counts its divergences in warm-up. */
    static int divergencesAt(Layout layout) {
        return layout.drawWidth() + 2 * layout.dimension() + 2;
    }

    /** Where a state's sums for {@link TrajectoryLength} start. */
    static int jumpsAt(Layout layout) {
        return divergencesAt(layout) + 1;
    }

    @Override
    public Worker worker(int lanes) {
        return new Trajectories(lanes);
    }

    /** One lane's trajectory, as far as it has been evaluated. */
    private final class Trajectory extends Leapfrog {
        double stepSize;
        boolean isShort;
        double logUniform;
        double firstKinetic;
        double lowestEnergy;
        double highestEnergy;

        Trajectory() {
            super(layout.dimension());
        }

        void begin(double[] state, RandomStream random) {
            StepJitter jitter = StepJitter.draw(random);
            isShort = jitter.isShort();
            stepSize = metropolis.stepSize(state) * jitter.factor();
            startAt(state, metropolis);
            for (int i = 0; i < momentum.length; i++) {
                momentum[i] = random.normal();
            }
            logUniform = FastMath.log(random.uniform());
            firstKinetic = Dense.square(momentum) / 2;
            lowestEnergy = Double.POSITIVE_INFINITY;
            highestEnergy = Double.NEGATIVE_INFINITY;
            record(firstKinetic - metropolis.logDensity(state));
        }

        void record(double energy) {
            if (Double.isFinite(energy)) {
                lowestEnergy = Math.min(lowestEnergy, energy);
                highestEnergy = Math.max(highestEnergy, energy);
            }
        }

        boolean hasDiverged() {
            return highestEnergy - lowestEnergy > DIVERGENCE;
        }

        /** The step size of the hyperparameters in one leapfrog step. */
        double longStep(int step) {
            return step % period == period / 2 ? Math.max(Math.min(period * stepSize, MAX_LONG_STEP), stepSize) : 0;
        }
    }

    private final class Trajectories implements Worker {
        private final RandomStream random = streams.get();
        private final int firstSlow = layout.inputs();
        private final int endSlow = layout.globalRows();
        private final int dimension = layout.dimension();
        private final Reparameterization.Worker mapping;
        private final List<Trajectory> trajectories;
        private final double[] byPosition;
        private int leapfrogSteps;
        private int done;

        Trajectories(int lanes) {
            this.mapping = map.worker(lanes);
            this.trajectories = Stream.generate(Trajectory::new).limit(lanes).toList();
            this.byPosition = new double[dimension * lanes];
        }

        @Override
        public void propose(Chains chains, Trial trial) {
            metropolis.request(chains, trial, mapping, true);
            if (!chains.started()) {
                return;
            }
            if (done == 0) {
                random.moveTo(ALL_CHAINS, chains.step());
                leapfrogSteps = period * (1 + random.index(maxPeriods));
            }
            for (int c = 0; c < trial.lanes; c++) {
                Trajectory trajectory = trajectories.get(c);
                if (done == 0) {
                    random.moveTo(chains.chain(c), chains.step());
                    trajectory.begin(chains.state(c), random);
                }
                if (trajectory.hasDiverged()) {
                    // It waits at its chain's position, where the model is known to be sound.
                    for (int i = 0; i < dimension; i++) {
                        trial.position[i * trial.lanes + c] = metropolis.position(chains.state(c), i);
                    }
                } else {
                    trajectory.advance(0, firstSlow, trajectory.stepSize, trial, c);
                    trajectory.advance(firstSlow, endSlow, trajectory.longStep(done), trial, c);
                    trajectory.advance(endSlow, dimension, trajectory.stepSize, trial, c);
                }
            }
        }

        @Override
        public boolean accept(Chains chains, Trial trial, StepInfo info) {
            boolean slowForce = period == 1
                    || (chains.started() && (done % period == period / 2 || done % period == period / 2 - 1));
            mapping.pullBack(trial.byDraw, byPosition, slowForce);
            boolean ends = !chains.started() || done + 1 == leapfrogSteps;
            for (int c = 0; c < trial.lanes; c++) {
                Trajectory trajectory = trajectories.get(c);
                if (!chains.started() || !trajectory.hasDiverged()) {
                    arrive(trajectory, trial, c, slowForce);
                }
                if (ends) {
                    decide(chains, trial, c, info);
                }
            }
            done = ends ? 0 : done + 1;
            return ends;
        }

        private void arrive(Trajectory trajectory, Trial trial, int lane, boolean slowForce) {
            trajectory.arrive(0, firstSlow, trial, lane, byPosition, true);
            trajectory.arrive(firstSlow, endSlow, trial, lane, byPosition, slowForce);
            trajectory.arrive(endSlow, dimension, trial, lane, byPosition, true);
            trajectory.kick(0, firstSlow, trajectory.stepSize);
            trajectory.kick(firstSlow, endSlow, trajectory.longStep(done));
            trajectory.kick(endSlow, dimension, trajectory.stepSize);
            trajectory.record(Dense.square(trajectory.momentum) / 2 - trial.logDensity(lane));
        }

        /** One leapfrog step is exempt from the divergence test, so a large gain in density is accepted. */
        private void decide(Chains chains, Trial trial, int lane, StepInfo info) {
            Trajectory trajectory = trajectories.get(lane);
            double[] state = chains.state(lane);
            boolean diverged = chains.started() && leapfrogSteps > 1 && trajectory.hasDiverged();
            double logCorrection = diverged
                    ? Double.NEGATIVE_INFINITY
                    : trajectory.firstKinetic - Dense.square(trajectory.momentum) / 2;
            if (recordsJumps && chains.started()) {
                double logRatio = trial.logDensity(lane) - metropolis.logDensity(state) + logCorrection;
                state[divergencesAt(layout)] += diverged ? 1 : 0;
                TrajectoryLength.record(
                        state, metropolis, layout, trajectory.position, logRatio, leapfrogSteps / period, maxPeriods);
            }
            boolean outOfBounds =
                    leapfrogSteps > 1 && trial.logPrior[lane] == Double.NEGATIVE_INFINITY && -logCorrection < dimension;
            info.diverged()[lane] = diverged;
            info.accepted()[lane] = metropolis.decide(
                    chains,
                    trial,
                    lane,
                    logCorrection,
                    trajectory.logUniform,
                    !trajectory.isShort && !(outOfBounds && trajectory.logUniform > LOG_BOUND_WEIGHT));
            if (info.accepted()[lane] || !chains.started()) {
                System.arraycopy(trajectory.force, 0, state, metropolis.width(), dimension);
            }
        }
    }
}
