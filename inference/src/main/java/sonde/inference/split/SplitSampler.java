package sonde.inference.split;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import sonde.inference.Dense;
import sonde.inference.RandomStream;
import sonde.inference.diagnostics.Sample;
import sonde.inference.lanes.Blocks;
import sonde.inference.sampling.Chains;
import sonde.inference.sampling.Methods;
import sonde.inference.sampling.Metropolis;
import sonde.inference.sampling.Sampler;
import sonde.inference.sampling.Trajectories;
import sonde.inference.sampling.Trial;

/**
 * Takes the steps of a {@link Schedule}. After what {@link Metropolis} keeps, a chain's state holds the round that it has
 * reached, the log step size of its shifts, and its {@link Trajectories}.
 */
final class SplitSampler implements Sampler {
    /** The chain whose stream gives the length of a step. */
    private static final int ALL_CHAINS = -1;

    /** Longer leaps save little beside the shifts, and now and then diverge where the model is stiffer than its fit. */
    private static final Metropolis.Goal WITH_GRADIENTS = new Metropolis.Goal(0.7, StrictMath.log(0.55));

    private static final Metropolis.Goal WITHOUT_GRADIENTS = new Metropolis.Goal(0.25, StrictMath.log(Math.PI / 2));

    private final Methods.Setting setting;
    private final Tuning tuning;
    private final Supplier<RandomStream> streams;
    private final boolean tunes;
    private final Metropolis metropolis;
    private final Trajectories trajectories;
    private final int inputs;
    private final int dimension;
    private final int roundAt;
    private final int shiftStepAt;

    /**
     * All that warm-up decides.
     *
     * @param starts each chain's point
     */
    record Tuning(Evidence evidence, Shifts shifts, double logStep, double logShiftStep, double[][] starts) {}

    SplitSampler(Methods.Setting setting, Tuning tuning, Supplier<RandomStream> streams, boolean tunes) {
        this.setting = setting;
        this.tuning = tuning;
        this.streams = streams;
        this.tunes = tunes;
        this.metropolis = new Metropolis(
                setting.posterior(),
                Optional.of(setting.gradients() ? WITH_GRADIENTS : WITHOUT_GRADIENTS)
                        .filter(goal -> tunes));
        this.inputs = setting.posterior().inputs();
        this.dimension = setting.posterior().dimension();
        this.roundAt = metropolis.width();
        this.shiftStepAt = roundAt + 1;
        this.trajectories = new Trajectories(metropolis, inputs, shiftStepAt + 1);
    }

    Metropolis.Ends ends(double[][] states) {
        return metropolis.ends(states);
    }

    /** The median over the chains. */
    double logShiftStep(double[][] states) {
        return Sample.of(Arrays.stream(states)
                        .mapToDouble(state -> state[shiftStepAt])
                        .toArray())
                .quantile(0.5);
    }

    @Override
    public double[][] starts() {
        double[][] states = metropolis.statesAt(tuning.starts(), tuning.logStep());
        for (int chain = 0; chain < states.length; chain++) {
            states[chain] = Arrays.copyOf(states[chain], trajectories.end());
            states[chain][shiftStepAt] = tuning.logShiftStep();
        }
        return states;
    }

    private Schedule schedule(long step, RandomStream random) {
        random.moveTo(ALL_CHAINS, step);
        return Schedule.of(setting, StrictMath.exp(tuning.logStep()), random.uniform());
    }

    @Override
    public Proposal proposal(int lanes) {
        RandomStream random = streams.get();
        return (chains, trial) -> {
            Schedule schedule = schedule(chains.step(), random);
            int round = (int) chains.state(0)[roundAt];
            trial.wantsGradient = setting.gradients();
            for (int c = 0; c < lanes; c++) {
                double[] state = chains.state(c);
                for (int i = 0; i < dimension; i++) {
                    trial.point[i * lanes + c] = metropolis.point(state, i);
                }
                random.moveTo(chains.chain(c), chains.step() * Schedule.ROUNDS + round);
                if (chains.step() == Chains.UNSTARTED) {
                    continue;
                }
                if (schedule.isShift(round)) {
                    shift(state, trial, c, random);
                } else if (schedule.leapsBefore(round) == 0) {
                    trajectories.launch(state, trial, c, random);
                } else {
                    trajectories.resume(state, trial, c);
                }
            }
        };
    }

    private void shift(double[] state, Trial trial, int lane, RandomStream random) {
        double[] theta = Blocks.lane(trial.point, trial.lanes, lane, inputs, dimension - inputs);
        trial.threshold[lane] = tuning.shifts().propose(theta, StrictMath.exp(state[shiftStepAt]), random);
        trial.stepSize[lane] = Double.NaN;
        put(theta, trial.point, trial.lanes, inputs * trial.lanes + lane);
    }

    private static void put(double[] values, double[] block, int lanes, int first) {
        for (int i = 0; i < values.length; i++) {
            block[first + i * lanes] = values[i];
        }
    }

    @Override
    public Prior prior(int lanes) {
        List<SplitMap> maps = Stream.generate(() -> new SplitMap(setting, tuning.evidence()))
                .limit(lanes)
                .toList();
        SplitMap.Mapped[] mapped = new SplitMap.Mapped[lanes];
        Consumer<Trial> pullBack = trial -> {
            for (int c = 0; c < lanes; c++) {
                put(force(maps.get(c), mapped[c], trial, c), trial.byPoint, lanes, c);
            }
        };
        return trial -> {
            for (int c = 0; c < lanes; c++) {
                mapped[c] = maps.get(c).map(Blocks.lane(trial.point, lanes, c, 0, dimension));
                put(mapped[c].draw(), trial.draw, lanes, c);
                trial.logPrior[c] = mapped[c].logPrior();
            }
            trial.pullBack = pullBack;
        };
    }

    /** The gradient by w, less the standard normal's. Any function of the point is a valid force, so where there is none it is zero. */
    private double[] force(SplitMap map, SplitMap.Mapped mapped, Trial trial, int lane) {
        if (!setting.gradients()) {
            return new double[inputs];
        }
        double[] force = Blocks.lane(trial.byDraw, trial.lanes, lane, 0, inputs);
        map.pullBack(mapped, force);
        Dense.addMultiple(force, 1, Blocks.lane(trial.point, trial.lanes, lane, 0, inputs));
        return Double.isFinite(Dense.dot(force, 0, force, inputs) + trial.logLikelihood[lane])
                ? force
                : new double[inputs];
    }

    @Override
    public int accept(Chains chains, Trial trial) {
        trial.pullBack.accept(trial);
        trial.diverged = 0;
        long step = chains.step();
        Schedule schedule = schedule(step, streams.get());
        int round = (int) chains.state(0)[roundAt];
        boolean last = step == Chains.UNSTARTED || round + 1 == schedule.rounds();
        int accepted = 0;
        for (int c = 0; c < trial.lanes; c++) {
            double[] state = chains.state(c);
            if (step == Chains.UNSTARTED) {
                decide(state, trial, c, step);
            } else if (schedule.isShift(round)) {
                double miss = (decide(state, trial, c, step) ? 1 : 0) - Shifts.ACCEPTANCE;
                state[shiftStepAt] = Math.min(state[shiftStepAt] + (tunes ? miss / Math.sqrt(4.0 * step + 16) : 0), 0);
            } else if (leap(state, trial, c, schedule.leapsBefore(round), schedule.leaps())) {
                // Step sizes settle by the count of decisions, of which a step may have many.
                accepted +=
                        decide(state, trial, c, step * schedule.trajectories()) && schedule.isReported(round) ? 1 : 0;
            }
            state[roundAt] = last ? 0 : round + 1;
        }
        if (last) {
            chains.advance();
        }
        return accepted;
    }

    /** Says whether the trajectory has ended. */
    private boolean leap(double[] state, Trial trial, int lane, int before, int leaps) {
        if (before == 0) {
            trajectories.begin(state, trial, lane);
        }
        trajectories.land(state, trial, lane);
        boolean ended = before + 1 == leaps;
        trial.diverged += ended && setting.gradients() && trajectories.hasDiverged(state) ? 1 : 0;
        return ended;
    }

    private boolean decide(double[] state, Trial trial, int lane, long step) {
        boolean moves = metropolis.decide(state, trial, lane, step);
        if (moves || step == Chains.UNSTARTED) {
            trajectories.keepForce(state, trial, lane);
        }
        return moves;
    }
}
