package sonde.formats.problem;

import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import sonde.inference.Figures;
import sonde.inference.surrogate.SparseGrid;
import sonde.inference.surrogate.SurrogateOptions;

/**
 * {@code [surrogate]}.
 *
 * @param budget the true solves that the whole run may spend
 * @param reuse the run whose surrogate this one starts from, as the user wrote it
 */
public record SurrogateSection(
        SurrogateOptions.Kind kind, int level, boolean exact, OptionalLong budget, Optional<String> reuse) {
    public static final String KIND = "surrogate.kind";
    public static final String BUDGET = "surrogate.budget";
    public static final String REUSE = "surrogate.reuse";

    /** A run takes some 30,000 solves, so from this many seconds each a surrogate saves minutes. */
    private static final double DEAR_SECONDS = 0.005;

    private static final int DEFAULT_LEVEL = 3;

    /**
     * Settles what "auto" means for the surrogate and the chains, once and for all.
     *
     * @param declared the seconds that the model says a solve takes
     * @param reused the kind of the surrogate that is to be reused
     */
    public static void resolve(Settings settings, double declared, Optional<SurrogateOptions.Kind> reused) {
        settings.choose("model.cost", () -> Figures.rounded(declared, 2));
        boolean dear = cost(settings) >= DEAR_SECONDS;
        boolean exact = settings.flag("surrogate.exact", false);
        settings.choose(
                KIND,
                () -> reused.orElse(
                                settings.isSet("surrogate.level")
                                        ? SurrogateOptions.Kind.CHAOS
                                        : dear || exact || settings.isSet(BUDGET)
                                                ? SurrogateOptions.Kind.ADAPTIVE
                                                : SurrogateOptions.Kind.NONE)
                        .label());
        // R-hat is about 1 + chains / ESS, so where every step costs a dear solve, few chains converge soonest.
        boolean onSurrogate = read(settings).kind() != SurrogateOptions.Kind.NONE;
        settings.choose(
                "sampler.chains",
                () -> Integer.toString((onSurrogate ? exact : dear) ? Sampling.FEW_CHAINS : Sampling.MANY_CHAINS));
    }

    /** Whether the problem's solves are too dear to spend thousands on results. */
    public static boolean isDear(Settings settings) {
        return cost(settings) >= DEAR_SECONDS;
    }

    private static double cost(Settings settings) {
        double seconds = settings.number("model.cost", 0);
        if (seconds < 0) {
            throw settings.bad("model.cost", "model.cost is the seconds that one solve takes, and cannot be negative");
        }
        return seconds;
    }

    static SurrogateSection read(Settings settings) {
        cost(settings);
        SurrogateOptions.Kind kind = settings.isSet(KIND)
                ? settings.choice(KIND, List.of(SurrogateOptions.Kind.values()), SurrogateOptions.Kind::label)
                : SurrogateOptions.Kind.NONE;
        for (String key : List.of(BUDGET, REUSE)) {
            if (kind == SurrogateOptions.Kind.NONE
                    && settings.isSet(KIND)
                    && settings.isSet(key)
                    && !settings.supersedes(KIND, key)) {
                throw settings.bad(key, key + " needs a surrogate, and this run's " + KIND + " is none");
            }
        }
        return new SurrogateSection(
                settings.flag("sampler.prior_only", false) ? SurrogateOptions.Kind.NONE : kind,
                settings.isSet("surrogate.level")
                        ? (int) settings.whole("surrogate.level", 1, SparseGrid.HIGHEST_LEVEL)
                        : DEFAULT_LEVEL,
                settings.flag("surrogate.exact", false),
                settings.isSet(BUDGET)
                        ? OptionalLong.of(settings.whole(BUDGET, 1, 1_000_000_000_000L))
                        : OptionalLong.empty(),
                Optional.of(REUSE).filter(settings::isSet).map(settings::text));
    }
}
