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
 * Hamiltonian Monte Carlo, with a round of the stages for each leapfrog step. A step follows the standard normal exactly, by a
 * rotation, and is kicked only by the force of the target's departure from it. With a single step this is Langevin's method.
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
    /** Each step size is the tuned one times 1 ± this. */
    private static final double JITTER = 0.2;

    /** This share of trajectories take short steps, which free a chain from where the target is too stiff for the tuned one. */
    private static final double SHORT_SHARE = 0.1;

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
    private final class Trajectory {
        final double[] position = new double[layout.dimension()];
        final double[] momentum = new double[layout.dimension()];
        final double[] force = new double[layout.dimension()];

        /** The momentum on reaching the trial's position, before the step's last half kick. */
        final double[] arriving = new double[layout.dimension()];

        double stepSize;
        boolean isShort;
        double logUniform;
        double firstKinetic;
        double lowestEnergy;
        double highestEnergy;

        void begin(double[] state, RandomStream random) {
            isShort = random.uniform() < SHORT_SHARE;
            stepSize = metropolis.stepSize(state)
                    * (isShort ? FastMath.exp(-0.5 - 2.5 * random.uniform()) : 1 + JITTER * (2 * random.uniform() - 1));
            for (int i = 0; i < position.length; i++) {
                position[i] = metropolis.position(state, i);
                momentum[i] = random.normal();
            }
            System.arraycopy(state, metropolis.width(), force, 0, force.length);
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

        /** Half a kick, and then the rotation, of some rows. */
        void advance(int from, int to, double size, Trial trial, int lane) {
            double sin = FastMath.sin(size);
            double cos = FastMath.cos(size);
            for (int i = from; i < to; i++) {
                double kicked = size == 0 ? momentum[i] : momentum[i] + size / 2 * force[i];
                trial.position[i * trial.lanes + lane] = cos * position[i] + sin * kicked;
                arriving[i] = cos * kicked - sin * position[i];
            }
        }

        /** The other half kick, of some rows. */
        void kick(int from, int to, double size) {
            for (int i = from; i < to; i++) {
                momentum[i] = size == 0 ? arriving[i] : arriving[i] + size / 2 * force[i];
            }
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

        /** Any function of the position is a valid force, so where there is no gradient it is zero. */
        private void arrive(Trajectory trajectory, Trial trial, int lane, boolean slowForce) {
            for (int i = 0, at = lane; i < dimension; i++, at += trial.lanes) {
                trajectory.position[i] = trial.position[at];
                boolean known = trial.logLikelihood[lane] > Double.NEGATIVE_INFINITY
                        && (slowForce || i < firstSlow || i >= endSlow);
                double force = byPosition[at] + trial.position[at];
                trajectory.force[i] = known && Double.isFinite(force * force) ? force : 0;
            }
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
