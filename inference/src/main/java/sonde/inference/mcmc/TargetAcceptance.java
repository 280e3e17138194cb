package sonde.inference.mcmc;

import java.util.Arrays;
import java.util.Optional;
import sonde.inference.NamedArrays;
import sonde.inference.posterior.Layout;

/** Shortens the step, and raises the acceptance rate that it is tuned for, after a window in which trajectories diverged. */
record TargetAcceptance(Layout layout) implements Adaptation {
    private static final String REJECTION = "target_rejection";
    private static final double USUAL_REJECTION = 0.3;
    private static final double MIN_REJECTION = 0.05;

    /** The share of a window's trajectories that may diverge. A run may have 1%, and a window is too short to tell that closely. */
    private static final double MAX_DIVERGENT = 0.004;

    /** In shorter windows the chains may still be arriving. */
    private static final int MIN_STEPS = 50;

    static Metropolis.Goal goal(NamedArrays tuning) {
        return new Metropolis.Goal(1 - tuning.scalar(REJECTION, USUAL_REJECTION), StrictMath.log(Math.PI / 2));
    }

    /** The rejection rate grows about as the square of the step. */
    @Override
    public NamedArrays update(NamedArrays tuning, WindowSummary window) {
        int at = Hamiltonian.divergencesAt(layout);
        if (window.steps() < MIN_STEPS || !Move.in(tuning).equals(Optional.of(Move.HMC))) {
            return tuning;
        }
        double divergences = Arrays.stream(window.states())
                .mapToDouble(state -> state.length > at ? state[at] : 0)
                .sum();
        double before = tuning.scalar(REJECTION, USUAL_REJECTION);
        double after = Math.max(before / 2, MIN_REJECTION);
        return divergences > Math.max(MAX_DIVERGENT * window.steps() * window.states().length, 1)
                ? tuning.with(REJECTION, after).plus(StepSize.LOG_STEP, StrictMath.log(after / before) / 2)
                : tuning;
    }
}
