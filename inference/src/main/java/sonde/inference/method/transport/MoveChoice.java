package sonde.inference.method.transport;

import java.util.Optional;
import sonde.inference.NamedArrays;
import sonde.inference.mcmc.Adaptation;
import sonde.inference.mcmc.AdaptiveMcmc;
import sonde.inference.mcmc.Move;
import sonde.inference.mcmc.StepSize;
import sonde.inference.mcmc.TrajectoryLength;
import sonde.inference.mcmc.WindowSummary;
import sonde.inference.sampling.SamplerOptions;
import sonde.inference.sampling.Work;

/**
 * Warms up HMC as well if independent proposals are slow, and goes back if it is far slower still. Each change is made once at most.
 * Slow proposals mean a posterior that is far from Gaussian. They then look quicker than they are, since they seldom reach its tails, while
 * HMC does and is charged for it.
 */
record MoveChoice(SamplerOptions options) implements Adaptation {
    /** Notes the solves that an effective draw of the slowest coordinate took, before other adaptations change the kernel. */
    static final Adaptation COST = (tuning, window) -> tuning.with(
                    "cost", window.stepsPerEss() * Move.of(tuning).solvesPerStep(tuning))
            .with("tuned", window.last());

    /** Gradients are tried when an effective draw takes more solves than this. */
    private static final double SLOW = 18;

    /** HMC is kept unless its effective draws seem so many times dearer. */
    private static final double ALLOWANCE = 15;

    /** If they seem dearer at all it has found a long tail, and trajectories last up to a whole period to cross it. */
    private static final double TAIL_TIME = 2 * Math.PI;

    /** Such a tail is stiffer than the middle, where the step was tuned, and chains would stick in it. So the step is cut to this share. */
    private static final double TAIL_STEP = 0.7;

    private static final String KEPT = "hmc_kept";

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
        double rival = tuning.scalar("rival_cost");
        if (Move.of(tuning) != Move.HMC || !tuning.flag("tuned") || tuning.flag(KEPT) || cost <= rival) {
            return Optional.empty();
        }
        return rival > 0 && cost > ALLOWANCE * rival
                ? change(Move.TRANSPORT, tuning, tuning.scalar("rival_window"))
                : Optional.of(Work.Solve.nothing(() -> TrajectoryLength.atLeast(
                                tuning.plus(StepSize.LOG_STEP, StrictMath.log(TAIL_STEP)), TAIL_TIME)
                        .with(KEPT, true)));
    }

    /** For a posterior that may have a long ridge, which independent proposals would miss. HMC is then kept whatever it costs. */
    NamedArrays forRidge(NamedArrays tuning) {
        return changed(Move.HMC, tuning.with("rival_cost", 0), 0);
    }

    private Optional<Work.Solve> change(Move move, NamedArrays tuning, double window) {
        return Optional.of(Work.Solve.nothing(() -> changed(move, tuning, window)));
    }

    private NamedArrays changed(Move move, NamedArrays tuning, double window) {
        return move.into(tuning, options.stepSize())
                .with(AdaptiveMcmc.WINDOW, window)
                .with(AdaptiveMcmc.TYPICAL_ESS, 0)
                .with("tuned", false);
    }
}
