package sonde.inference.mcmc;

import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.hipparchus.util.FastMath;
import sonde.inference.NamedArrays;
import sonde.inference.RandomStream;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.Layout;
import sonde.inference.sampling.Chains;
import sonde.inference.sampling.Evaluation;
import sonde.inference.sampling.MarkovKernel;
import sonde.inference.sampling.Reparameterization;
import sonde.inference.sampling.StepInfo;
import sonde.inference.sampling.Trial;

/**
 * Hamiltonian Monte Carlo that accepts or rejects every leapfrog step, and refreshes the momentum a little after each (Horowitz, "A
 * generalized guided Monte Carlo algorithm"). Where rays switch paths the force jumps, and a whole trajectory's error grows with its
 * length; here a bad step costs only itself. The number that decides drifts slowly, so rejections come together and seldom turn the chain
 * back (Neal, "Non-reversibly updating a uniform [0,1] value for Metropolis accept/reject decisions").
 *
 * <p>Where moving the hyperparameters is dear they stand still in those steps. Between them they take random-walk steps, with the other
 * coordinates of the position fixed.
 *
 * <p>A trajectory starts from a fresh momentum and reads the same backwards, so it is reversible. That lets it follow a model's faster
 * twin: a last round evaluates the model itself where it ended, and decides by the ratio of the two densities. A chain's state is that of
 * {@link Hamiltonian} without the sums of jumps, and then in warm-up what {@link WalkScale} needs.
 *
 * @param time the mean length of a trajectory, in which a standard normal has a period of 2π
 * @param approximates whether the models have faster twins
 */
public record GeneralizedHamiltonian(
        Layout layout,
        Reparameterization map,
        Metropolis metropolis,
        Supplier<RandomStream> streams,
        double stepSize,
        double time,
        double walkScale,
        HyperparameterMove hyperparameters,
        boolean approximates)
        implements MarkovKernel {
    /** The flag of a tuning that takes this kernel. */
    public static final String CHOSEN = "generalized";

    /** The flag of a tuning whose hyperparameters move in the leapfrog steps, and not by a random walk. */
    public static final String ALL_IN_LEAPFROG = "all_in_leapfrog";

    private static final Metropolis.Goal GOAL = new Metropolis.Goal(0.87, 0);

    /** A trajectory's mean chance of acceptance is steadier than one decision's, and changes less with the step size. */
    private static final double TUNING_GAIN = 2;

    private static final int MAX_STEPS = 128;

    /** The rate at which the momentum is forgotten. */
    private static final double DAMPING = 0.15;

    /** The rate at which the deciding number drifts. */
    private static final double DRIFT = 0.3;

    /** The time between moves of the hyperparameters. */
    private static final double WALK_INTERVAL = 0.3;

    /** A trajectory has diverged if it could not move at all, and every step's error in energy was more than this. */
    private static final double DIVERGENCE = 10;

    /** The chain whose stream gives the length of a trajectory. */
    private static final int ALL_CHAINS = -1;

    /** How the hyperparameters move. */
    public enum HyperparameterMove {
        /** With all else, in the leapfrog steps. */
        LEAPFROG,
        WALK,
        /** Those of the priors walk, and the noise is left to another kernel. */
        WALK_WITHOUT_NOISE;

        /** The row after the last of them that this kernel moves. */
        public int endMoved(Layout layout) {
            return this == WALK_WITHOUT_NOISE ? layout.firstNoiseRow() : layout.globalRows();
        }

        /** The row after the last that walks. */
        int endWalked(Layout layout) {
            return this == LEAPFROG ? layout.inputs() : endMoved(layout);
        }

        /** The row after the last that stands still in a leapfrog step. */
        int endStill(Layout layout) {
            return this == LEAPFROG ? layout.inputs() : layout.globalRows();
        }
    }

    /** The kernel of a tuning. */
    public static GeneralizedHamiltonian of(
            Layout layout,
            NamedArrays tuning,
            Reparameterization map,
            HyperparameterMove hyperparameters,
            double time,
            boolean approximates,
            Supplier<RandomStream> streams,
            boolean adapts) {
        return new GeneralizedHamiltonian(
                layout,
                map,
                StepSize.metropolis(layout, tuning, GOAL, adapts),
                streams,
                StrictMath.exp(tuning.scalar(StepSize.LOG_STEP)),
                time,
                WalkScale.of(tuning),
                hyperparameters,
                approximates);
    }

    @Override
    public int stateWidth() {
        return WalkScale.sumsAt(layout) + WalkScale.SUMS;
    }

    @Override
    public Worker worker(int lanes) {
        return new Trajectories(lanes);
    }

    private enum Round {
        /** The twin's density and force at the chain's position. */
        FIRST,
        LEAPFROG,
        WALK,
        /** The model's density where the trajectory has ended. */
        LAST
    }

    /** One lane's trajectory. Its random numbers are drawn only as rounds end, so a round that failed can be proposed again. */
    private final class Trajectory {
        private final RandomStream random = streams.get();
        private final Leapfrog here = new Leapfrog(layout.dimension());
        private final Leapfrog tried = new Leapfrog(layout.dimension());
        private final int firstWalked = layout.inputs();
        private final int endStill = hyperparameters.endStill(layout);
        private final int dimension = layout.dimension();
        private final double[] jump = new double[hyperparameters.endWalked(layout) - firstWalked];
        private StepJitter jitter = new StepJitter(1, false);
        private double size;
        private double firstLogDensity;
        private double logDensity;

        /** Uniform between -1 and 1. Its size is the number that decides. */
        private double slice;

        private int steps;
        private double chances;
        private double leastError;
        private int walks;
        private double walkChances;

        void begin(Chains chains, int lane) {
            double[] state = chains.state(lane);
            random.moveTo(chains.chain(lane), chains.step());
            jitter = StepJitter.draw(random);
            size = metropolis.stepSize(state) * jitter.factor();
            here.startAt(state, metropolis);
            firstLogDensity = metropolis.logDensity(state);
            logDensity = firstLogDensity;
            Arrays.fill(here.momentum, 0);
            refresh(0);
            drawJump();
            slice = 2 * random.uniform() - 1;
            steps = 0;
            chances = 0;
            leastError = Double.POSITIVE_INFINITY;
            walks = 0;
            walkChances = 0;
        }

        private void refresh(double kept) {
            refresh(0, firstWalked, kept);
            refresh(endStill, dimension, kept);
        }

        private void refresh(int from, int to, double kept) {
            double fresh = Math.sqrt(1 - kept * kept);
            for (int i = from; i < to; i++) {
                here.momentum[i] = kept * here.momentum[i] + fresh * random.normal();
            }
        }

        /** A jump costs a solve however short it is, so all have about the same length. */
        private void drawJump() {
            Arrays.setAll(jump, k -> random.normal());
            double scale = walkScale * jitter.factor() * Math.sqrt(jump.length / Dense.square(jump));
            Arrays.setAll(jump, k -> scale * jump[k]);
        }

        void propose(Round round, Trial trial, int lane) {
            for (int i = 0; i < dimension; i++) {
                trial.position[i * trial.lanes + lane] = here.position[i];
            }
            if (round == Round.LEAPFROG) {
                tried.copyFrom(here);
                tried.advance(0, firstWalked, size, trial, lane);
                tried.advance(endStill, dimension, size, trial, lane);
            }
            for (int k = 0; round == Round.WALK && k < jump.length; k++) {
                trial.position[(firstWalked + k) * trial.lanes + lane] += jump[k];
            }
        }

        private void moveTo(Leapfrog point, Trial trial, int lane, double[] gradient) {
            point.arrive(0, firstWalked, trial, lane, gradient, true);
            point.arrive(firstWalked, endStill, trial, lane, gradient, false);
            point.arrive(endStill, dimension, trial, lane, gradient, true);
        }

        void locate(Trial trial, int lane, double[] gradient) {
            moveTo(here, trial, lane, gradient);
            firstLogDensity = trial.logDensity(lane);
            logDensity = firstLogDensity;
        }

        void decideLeapfrog(Trial trial, int lane, double[] gradient) {
            moveTo(tried, trial, lane, gradient);
            tried.kick(0, firstWalked, size);
            tried.kick(endStill, dimension, size);
            double gain = trial.logDensity(lane)
                    - logDensity
                    + (Dense.square(here.momentum) - Dense.square(tried.momentum)) / 2;
            double ratio = Double.isNaN(gain) ? 0 : FastMath.exp(gain);
            if (Math.abs(slice) < ratio) {
                here.copyFrom(tried);
                logDensity = trial.logDensity(lane);
                slice /= ratio;
                leastError = 0;
            } else {
                Arrays.setAll(here.momentum, i -> -here.momentum[i]);
                // A step over a bound of the prior is no sign of a stiff target.
                leastError = Math.min(leastError, Double.isFinite(gain) ? -gain : 0);
            }
            steps++;
            chances += Math.min(ratio, 1);
            refresh(FastMath.exp(-DAMPING * size));
            slice += DRIFT * size;
            slice -= slice > 1 ? 2 : 0;
        }

        void decideWalk(Trial trial, int lane, double[] gradient) {
            double gain = trial.logDensity(lane) - logDensity;
            double chance = Double.isNaN(gain) ? 0 : FastMath.exp(Math.min(gain, 0));
            if (random.uniform() < chance) {
                moveTo(here, trial, lane, gradient);
                logDensity = trial.logDensity(lane);
            }
            walks += jitter.isShort() ? 0 : 1;
            walkChances += jitter.isShort() ? 0 : chance;
            drawJump();
        }

        /** The trial holds the model's own density at the trajectory's end, or at the draw of a chain that has not started. */
        void end(Chains chains, Trial trial, int lane, double[] gradient, StepInfo info) {
            double[] state = chains.state(lane);
            if (chains.started()) {
                if (!jitter.isShort()) {
                    metropolis.tune(chains, lane, chances / steps, TUNING_GAIN);
                }
                WalkScale.record(state, layout, walks, walkChances);
                info.diverged()[lane] = leastError > DIVERGENCE;
            }
            boolean placed = firstLogDensity > Double.NEGATIVE_INFINITY;
            boolean taken = metropolis.decide(
                    chains,
                    trial,
                    lane,
                    placed ? firstLogDensity - logDensity : 0,
                    chains.started() ? FastMath.log(random.uniform()) : 0,
                    false);
            info.accepted()[lane] = taken && logDensity != firstLogDensity;
            if (!approximates && (taken || !chains.started())) {
                moveTo(here, trial, lane, gradient);
                System.arraycopy(here.force, 0, state, metropolis.width(), dimension);
            }
        }
    }

    private final class Trajectories implements Worker {
        private final RandomStream random = streams.get();
        private final Reparameterization.Worker mapping;
        private final List<Trajectory> trajectories;
        private final double[] byPosition;

        /** The leapfrog steps between moves of the hyperparameters. */
        private final int period = (int) Math.min(Math.max(Math.round(WALK_INTERVAL / stepSize), 1), MAX_STEPS / 8);

        private int rounds;
        private int done;

        Trajectories(int lanes) {
            this.mapping = map.worker(lanes);
            this.trajectories =
                    IntStream.range(0, lanes).mapToObj(lane -> new Trajectory()).toList();
            this.byPosition = new double[layout.dimension() * lanes];
        }

        private int cycle() {
            return hyperparameters.endWalked(layout) > layout.inputs() ? period + 1 : period;
        }

        private Round round(Chains chains) {
            int inner = approximates ? done - 1 : done;
            if (!chains.started() || inner == rounds) {
                return Round.LAST;
            }
            return inner < 0 ? Round.FIRST : inner % cycle() == period ? Round.WALK : Round.LEAPFROG;
        }

        @Override
        public void propose(Chains chains, Trial trial) {
            if (chains.started() && done == 0) {
                random.moveTo(ALL_CHAINS, chains.step());
                double steps = Math.min(time / stepSize, MAX_STEPS) * (0.75 + random.uniform() / 2);
                rounds = (int) Math.max(Math.round(steps / period) - 1, 1) * cycle() + period;
                IntStream.range(0, trial.lanes).forEach(c -> trajectories.get(c).begin(chains, c));
            }
            Round round = round(chains);
            metropolis.request(chains, trial, mapping, round != Round.LAST || !approximates);
            if (approximates && round != Round.LAST) {
                trial.evaluation = Evaluation.APPROXIMATION;
            }
            for (int c = 0; c < trial.lanes && chains.started(); c++) {
                trajectories.get(c).propose(round, trial, c);
            }
        }

        @Override
        public boolean accept(Chains chains, Trial trial, StepInfo info) {
            Round round = round(chains);
            if (trial.wantsGradient) {
                mapping.pullBack(trial.byDraw, byPosition, hyperparameters == HyperparameterMove.LEAPFROG);
            }
            for (int c = 0; c < trial.lanes; c++) {
                Trajectory trajectory = trajectories.get(c);
                switch (round) {
                    case FIRST -> trajectory.locate(trial, c, byPosition);
                    case LEAPFROG -> trajectory.decideLeapfrog(trial, c, byPosition);
                    case WALK -> trajectory.decideWalk(trial, c, byPosition);
                    case LAST -> trajectory.end(chains, trial, c, byPosition, info);
                }
            }
            done = round == Round.LAST ? 0 : done + 1;
            return round == Round.LAST;
        }
    }
}
