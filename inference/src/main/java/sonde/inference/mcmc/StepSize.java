package sonde.inference.mcmc;

import java.util.Arrays;
import java.util.Optional;
import sonde.inference.NamedArrays;
import sonde.inference.diagnostics.Sample;
import sonde.inference.posterior.Layout;

/** Gives all chains the median of the step sizes that each has tuned for itself. */
public record StepSize(Layout layout) implements Adaptation {
    public static final String LOG_STEP = "log_step";

    /** The decisions of a tuning's kernel, which tune the step size while it adapts. */
    public static Metropolis metropolis(Layout layout, NamedArrays tuning, Metropolis.Goal goal, boolean adapts) {
        return new Metropolis(layout, tuning.scalar(LOG_STEP), adapts ? Optional.of(goal) : Optional.empty());
    }

    @Override
    public NamedArrays update(NamedArrays tuning, WindowSummary window) {
        return tuning.plus(
                LOG_STEP,
                Sample.of(Arrays.stream(window.states())
                                .mapToDouble(state -> Metropolis.logStepChange(layout, state))
                                .toArray())
                        .quantile(0.5));
    }
}
