package sonde.inference.method.transport;

import static sonde.inference.mcmc.GeneralizedHamiltonian.ALL_IN_LEAPFROG;

import sonde.inference.NamedArrays;
import sonde.inference.mcmc.Adaptation;
import sonde.inference.mcmc.GeneralizedHamiltonian;
import sonde.inference.mcmc.GeneralizedHamiltonian.HyperparameterMove;
import sonde.inference.mcmc.Move;
import sonde.inference.mcmc.Sampler;
import sonde.inference.mcmc.StepSize;
import sonde.inference.mcmc.TrajectoryLength;
import sonde.inference.mcmc.WindowSummary;
import sonde.inference.posterior.Approximable;
import sonde.inference.posterior.Layout;
import sonde.inference.posterior.Target;

/** Chooses a {@link LowRankSampler}'s trajectories by the step size. The temperatures of a ladder must all have the same kind. */
record TrajectoryChoice(LowRankSampler sampler) implements Adaptation {
    /** The leapfrog steps for each move of the hyperparameters in a whole trajectory. */
    static final int PERIOD = 3;

    /** Once whole trajectories need steps shorter than this, each step is decided by itself. */
    private static final double SHORT_STEP = 0.15;

    /** The same limit for a dear model. It is higher because only generalized trajectories can use the model's faster twin. */
    private static final double SHORT_STEP_WITH_TWIN = 0.3;

    /** The longest whole trajectory is raised to this length, up to so many periods. The coordinates' jumps hide slow directions among them. */
    private static final double MIN_LENGTH = 2.5;

    private static final int MAX_RAISED_PERIODS = 12;

    /** Generalized trajectories last this long in warm-up, and while the hyperparameters walk. Longer ones would leave the noise the slowest. */
    private static final double SHORTEST_TIME = 2.7;

    /** No trajectory is lengthened beyond this. It is well past 2π, at which a standard normal coordinate would be back at its start. */
    private static final double LONGEST_TIME = 7.5;

    /** Trajectories are lengthened so that the slowest coordinate would take so many for an effective draw, if it diffused. */
    private static final double STEPS_PER_ESS = 2;

    /** A gradient by the hyperparameters takes about this long for each input, times the square of the likelihood's rank. */
    private static final double SECONDS_PER_TERM = 1.5e-9;

    private static final String TIME = "generalized_time";

    static HyperparameterMove hyperparameterMove(NamedArrays tuning, boolean updatesNoise) {
        if (tuning.flag(ALL_IN_LEAPFROG)) {
            return HyperparameterMove.LEAPFROG;
        }
        return tuning.flag(GeneralizedHamiltonian.CHOSEN) && updatesNoise
                ? HyperparameterMove.WALK_WITHOUT_NOISE
                : HyperparameterMove.WALK;
    }

    static double time(NamedArrays tuning, boolean warmsUp) {
        return warmsUp ? SHORTEST_TIME : tuning.scalar(TIME, SHORTEST_TIME);
    }

    @Override
    public NamedArrays update(NamedArrays tuning, WindowSummary window) {
        if (window.last() || sampler.move() != Move.HMC) {
            return tuning;
        }
        if (tuning.flag(ALL_IN_LEAPFROG)) {
            double time = SHORTEST_TIME * Math.sqrt(window.stepsPerEss() / STEPS_PER_ESS);
            return tuning.with(TIME, Math.min(Math.max(time, SHORTEST_TIME), LONGEST_TIME));
        }
        if (tuning.flag(GeneralizedHamiltonian.CHOSEN)) {
            return tuning;
        }
        boolean dearer = modelIsDearer(tuning);
        double limit = dearer ? SHORT_STEP_WITH_TWIN : SHORT_STEP;
        if (StrictMath.exp(tuning.scalar(StepSize.LOG_STEP)) < limit && !tuning.has(Sampler.INVERSE_TEMPERATURE)) {
            return tuning.with(GeneralizedHamiltonian.CHOSEN, true).with(ALL_IN_LEAPFROG, dearer);
        }
        Layout layout = sampler.setting().layout();
        return layout.globalRows() == layout.inputs()
                ? tuning
                : TrajectoryLength.atLeast(tuning, MIN_LENGTH, PERIOD, MAX_RAISED_PERIODS);
    }

    /** Whether the models have twins whose gradients cost more than one by the hyperparameters would add. */
    private boolean modelIsDearer(NamedArrays tuning) {
        Target target = sampler.setting().target();
        double seconds = target.solves().stream()
                .mapToDouble(data -> data.models().get() instanceof Approximable model ? model.secondsPerGradient() : 0)
                .sum();
        double rank = sampler.transport(tuning).likelihood().data().rank();
        return seconds > SECONDS_PER_TERM * target.layout().inputs() * rank * rank;
    }
}
