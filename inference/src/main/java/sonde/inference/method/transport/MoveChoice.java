package sonde.inference.method.transport;

import java.util.Optional;
import sonde.inference.NamedArrays;
import sonde.inference.mcmc.Adaptation;
import sonde.inference.mcmc.AdaptiveMcmc;
import sonde.inference.mcmc.Move;
import sonde.inference.mcmc.WindowSummary;
import sonde.inference.sampling.SamplerOptions;
import sonde.inference.sampling.Work;

/** Warms up HMC as well if independent proposals are slow, and goes back if it is slower still. Each change is made once at most. */
record MoveChoice(SamplerOptions options) implements Adaptation {
    /** Notes the solves that an effective draw of the slowest coordinate took, before other adaptations change the kernel. */
    static final Adaptation COST = (tuning, window) -> tuning.with(
                    "cost", window.stepsPerEss() * Move.of(tuning).solvesPerStep(tuning))
            .with("tuned", window.last());

    /** Gradients are tried when an effective draw takes more solves than this. */
    private static final double SLOW = 25;

    /** That is judged no later than after this many windows. */
    private static final int WINDOWS_TO_JUDGE = 5;

    @Override
    public NamedArrays update(NamedArrays tuning, WindowSummary window) {
        return tuning;
    }

    @Override
    public Optional<Work.Solve> due(NamedArrays tuning) {
        double cost = tuning.scalar("cost", 0);
        double window = tuning.scalar(AdaptiveMcmc.WINDOW, 0);
        if (!tuning.has("rival_cost")) {
            return (tuning.flag("tuned") || window == WINDOWS_TO_JUDGE) && cost > SLOW
                    ? change(Move.HMC, tuning.with("rival_cost", cost).with("rival_window", window), 0)
                    : Optional.empty();
        }
        return Move.of(tuning) == Move.HMC && tuning.flag("tuned") && cost > tuning.scalar("rival_cost")
                ? change(Move.TRANSPORT, tuning, tuning.scalar("rival_window"))
                : Optional.empty();
    }

    private Optional<Work.Solve> change(Move move, NamedArrays tuning, double window) {
        return Optional.of(Work.Solve.nothing(() -> move.into(tuning, options.stepSize())
                .with(AdaptiveMcmc.WINDOW, window)
                .with(AdaptiveMcmc.TYPICAL_ESS, 0)
                .with("tuned", false)));
    }
}
