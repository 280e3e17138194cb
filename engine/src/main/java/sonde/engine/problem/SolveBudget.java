package sonde.engine.problem;

import java.util.OptionalLong;
import java.util.function.Function;
import java.util.stream.LongStream;
import sonde.formats.problem.Problem;
import sonde.formats.problem.Sampling;
import sonde.formats.problem.SurrogateSection;
import sonde.inference.Figures;
import sonde.inference.method.surrogate.SurrogateOptions;
import sonde.inference.plan.Methods;
import sonde.inference.plan.Plan;
import sonde.inference.posterior.Target;
import sonde.inference.sampling.Setting;

/** Shares {@code stop.solves} between the method and the solves that a run makes before and after it. */
public final class SolveBudget {
    private SolveBudget() {}

    /** The method's setting, with its part of the budget. A method on a surrogate is given none, since the surrogate keeps it. */
    static Setting setting(Problem problem, Target target, Plan choices) {
        Sampling sampling = problem.sampling();
        OptionalLong stated = sampling.walk().solves();
        Function<OptionalLong, Setting> with = solves -> Setting.of(
                target, choices.chains(), sampling.seed(), sampling.walk().withSolves(solves));
        if (stated.isEmpty() || choices.surrogate() != SurrogateOptions.Kind.NONE) {
            return with.apply(OptionalLong.empty());
        }
        int outside = Preflight.SOLVES + (Methods.predictsWithoutSolves(choices) ? 0 : Surrogates.RESULT_SOLVES);
        Setting setting = with.apply(OptionalLong.of(stated.getAsLong() - outside));
        long least = Methods.minSolves(choices, setting) + outside;
        if (stated.getAsLong() < least) {
            throw problem.experiment()
                    .settings()
                    .bad(
                            Sampling.SOLVES,
                            "for " + choices.method() + ", " + Sampling.SOLVES + " must be at least "
                                    + Figures.count(least));
        }
        return setting;
    }

    /** The lesser of {@code stop.solves} and {@code surrogate.budget}; nothing if neither is set. */
    public static OptionalLong of(Problem problem) {
        return LongStream.concat(
                        problem.sampling().walk().solves().stream(), problem.sampling().surrogate().budget().stream())
                .min();
    }

    /** The key that sets it. */
    public static String key(Problem problem) {
        return of(problem).equals(problem.sampling().surrogate().budget()) ? SurrogateSection.BUDGET : Sampling.SOLVES;
    }
}
