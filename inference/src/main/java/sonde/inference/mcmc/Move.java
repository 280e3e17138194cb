package sonde.inference.mcmc;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.Supplier;
import sonde.inference.NamedArrays;
import sonde.inference.RandomStream;
import sonde.inference.posterior.Layout;
import sonde.inference.sampling.MarkovKernel;
import sonde.inference.sampling.Reparameterization;

/** The kernels that work in whitened coordinates. Their codes are part of a stored run. */
public enum Move {
    /** Independent Student-t proposals, which shrink to Crank–Nicolson steps where few are accepted. */
    TRANSPORT(0, 0.6),
    HMC(1, 0.6),
    MALA(2, 0.6),
    /** Crank–Nicolson steps about a standard normal. */
    PCN(3, 0.1);

    private static final String KEY = "move";

    private final int code;
    private final double firstStep;

    Move(int code, double firstStep) {
        this.code = code;
        this.firstStep = firstStep;
    }

    public static Move of(NamedArrays tuning) {
        return Arrays.stream(values())
                .filter(move -> move.code == tuning.scalar(KEY))
                .findAny()
                .orElseThrow();
    }

    public static Optional<Move> in(NamedArrays state) {
        return state.has(KEY) ? Optional.of(of(state)) : Optional.empty();
    }

    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }

    public boolean needsGradients() {
        return this == HMC || this == MALA;
    }

    /** A tuning that takes this move, from its first step size and length. */
    public NamedArrays into(NamedArrays tuning, OptionalDouble stepSize) {
        return tuning.with(KEY, code)
                .with(StepSize.LOG_STEP, StrictMath.log(stepSize.orElse(firstStep)))
                .with(TrajectoryLength.MAX_LENGTH, this == HMC ? 2 : 1);
    }

    /** The same, with the longest trajectory in periods. */
    public NamedArrays into(NamedArrays tuning, double stepSize, int maxLength) {
        return into(tuning, OptionalDouble.of(stepSize)).with(TrajectoryLength.MAX_LENGTH, this == HMC ? maxLength : 1);
    }

    /**
     * The kernel of a tuning.
     *
     * @param period the leapfrog steps for each move of the hyperparameters, an odd number
     */
    public MarkovKernel kernel(
            Layout layout,
            NamedArrays tuning,
            Reparameterization map,
            int period,
            Supplier<RandomStream> streams,
            boolean adapts) {
        if (!needsGradients()) {
            return new CrankNicolson(
                    layout,
                    map,
                    StepSize.metropolis(layout, tuning, CrankNicolson.GOAL, adapts),
                    streams,
                    this == TRANSPORT,
                    ShortSteps.from(tuning));
        }
        boolean explores = adapts && this == HMC && !tuning.flag(AdaptiveMcmc.TERMINAL);
        return new Hamiltonian(
                layout,
                map,
                StepSize.metropolis(layout, tuning, TargetAcceptance.goal(tuning), adapts),
                streams,
                explores ? TrajectoryLength.tried(tuning) : (int) tuning.scalar(TrajectoryLength.MAX_LENGTH),
                this == HMC ? period : 1,
                explores);
    }

    /** Of the step size and the trajectories' length. */
    public static List<Adaptation> adaptations(Layout layout) {
        return List.of(new StepSize(layout), new TargetAcceptance(layout), new TrajectoryLength(layout));
    }

    /** The solves and gradients of an average step of warm-up, at a period of 1. */
    public double solvesPerStep(NamedArrays tuning) {
        return needsGradients() ? 1 + TrajectoryLength.tried(tuning) : 1;
    }
}
